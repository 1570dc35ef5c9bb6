"""Search a stream as it arrives, with a set list's window moved on every three seconds."""

from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Awaitable, Callable, Collection

import numpy as np

from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, Spectrogram
from gigprint.core.setlist.detections import WINDOW_FRAMES, WINDOW_SECONDS, Detection, windows
from gigprint.core.setlist.live import HOP_FRAMES, Announcer
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.setlists.results import Recognition
from gigprint.index.setlists.search import search_window, without_copies
from gigprint.index.threads import Threads

Searched = Callable[[], Awaitable[tuple[Snapshot, Collection[int]]]]
"""The library as it is now, and the ids of the tracks to search."""


async def recognitions(
    stream: AsyncIterable[Spectrogram], searched: Searched, threads: Threads
) -> AsyncGenerator[Recognition, None]:
    announcer = Announcer()

    def look(
        start: float, window: Spectrogram, snapshot: Snapshot, among: Collection[int]
    ) -> Detection | None:
        guesses = [search_window(one, snapshot, among)[0] for one in windows(window)]
        [candidates] = without_copies(guesses, snapshot, preferred=announcer.playing)
        lengths = {one.track_id: snapshot.tracks[one.track_id].seconds for one in candidates}
        return announcer.push(start, candidates, lengths)

    async for start_seconds, window in _sliding_windows(stream):
        snapshot, among = await searched()
        if detection := await threads.run(look, start_seconds, window, snapshot, among):
            candidate = detection.candidate
            yield Recognition(
                track=snapshot.tracks[candidate.track_id],
                at_seconds=start_seconds + WINDOW_SECONDS,
                start_seconds=detection.origin_seconds,
                score=candidate.score,
                semitones=candidate.fit.semitones,
                tempo=candidate.fit.tempo,
            )


async def _sliding_windows(stream: AsyncIterable[Spectrogram]) -> AsyncIterator[tuple[float, Spectrogram]]:
    """Each with its start. Silence fills the first ones and the last."""
    levels, start = np.zeros((WINDOW_FRAMES - HOP_FRAMES, BINS), np.uint8), HOP_FRAMES - WINDOW_FRAMES
    async for block in stream:
        levels = np.concatenate([levels, block.levels])
        while len(levels) >= WINDOW_FRAMES:
            yield start / FRAME_RATE, Spectrogram(levels[:WINDOW_FRAMES])
            levels, start = levels[HOP_FRAMES:], start + HOP_FRAMES
    if len(levels) > WINDOW_FRAMES - HOP_FRAMES:
        yield start / FRAME_RATE, Spectrogram(np.pad(levels, ((0, WINDOW_FRAMES - len(levels)), (0, 0))))
