"""Search a concert window by window, then decide over all of it."""

import math
import time
from collections.abc import Collection

from gigprint.core.activity.detector import activity
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.matching.albums import without_albums
from gigprint.core.matching.copies import distinct
from gigprint.core.matching.decision import Candidate
from gigprint.core.setlist.boundaries import Slot, slots
from gigprint.core.setlist.detections import PROPOSING_EVIDENCE, WINDOW_SECONDS, windows
from gigprint.core.setlist.music_spans import bridged, unbroken_spans
from gigprint.core.setlist.performances import performances
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.ingest.build import Progress
from gigprint.index.search.cascade import Budget
from gigprint.index.search.identify import search
from gigprint.index.setlists.results import SetList, Song
from gigprint.index.threads import Threads, for_each, usable_cores

# However large the library, two cores stay over 30 times faster than the music.
_WINDOW_BUDGET_SECONDS = WINDOW_SECONDS / 20
_STARTING_SECONDS = 10  # The first windows also wait for the index to be read.
_LEAST_EVIDENCE = 0.2


async def setlist(
    spectrogram: Spectrogram,
    snapshot: Snapshot,
    threads: Threads,
    *,
    among: Collection[int],
    progress: Progress | None,
) -> SetList:
    stretches = windows(spectrogram)
    found: dict[int, tuple[list[Candidate], bool]] = {}
    started = time.monotonic()

    async def take(number: int) -> None:
        due = started + _STARTING_SECONDS + number * _WINDOW_BUDGET_SECONDS / usable_cores()
        spare = max(0, due - time.monotonic())
        found[number] = await threads.run(search_window, stretches[number], snapshot, among, spare)
        if progress:
            progress(len(found), len(stretches))

    await for_each(range(len(stretches)), take, at_once=usable_cores())
    guesses = [found[number][0] for number in range(len(stretches))]
    return SetList(
        songs=await threads.run(decide_songs, guesses, spectrogram, snapshot),
        seconds=spectrogram.seconds,
        complete=all(complete for _, complete in found.values()),
    )


def search_window(
    window: Spectrogram | None, snapshot: Snapshot, among: Collection[int], spare_seconds: float = 0
) -> tuple[list[Candidate], bool]:
    """With whether there was time for every round. `spare_seconds` is what earlier windows left over."""
    if window is None:
        return [], True
    budget = Budget(_WINDOW_BUDGET_SECONDS + spare_seconds)
    candidates = search(window, snapshot, among, budget)
    return [one for one in candidates if one.evidence >= _LEAST_EVIDENCE], budget.sufficed


def decide_songs(
    guesses: list[list[Candidate]], spectrogram: Spectrogram, snapshot: Snapshot
) -> tuple[Song, ...]:
    track_seconds = {key: track.seconds for key, track in snapshot.tracks.items()}
    unbroken = unbroken_spans(activity(spectrogram))
    played = performances(without_copies(guesses, snapshot), track_seconds, bridged(unbroken))
    return tuple(_song(slot, snapshot) for slot in slots(played, unbroken, spectrogram.seconds))


def without_copies(
    guesses: list[list[Candidate]], snapshot: Snapshot, *, preferred: Collection[int] = ()
) -> list[list[Candidate]]:
    """Copies would take turns within one song. A preferred one, or the best overall, stands for all."""
    guesses = [without_albums(window, snapshot.encoded.hashprints) for window in guesses]
    totals = {track_id: math.inf for track_id in preferred if track_id in snapshot.tracks}
    for candidate in (c for window in guesses for c in window if c.evidence >= PROPOSING_EVIDENCE):
        totals[candidate.track_id] = totals.get(candidate.track_id, 0) + candidate.evidence
    ranked = sorted(totals, key=lambda key: (-totals[key], key))
    kept = distinct(ranked, snapshot.encoded.hashprints, most=len(ranked))
    return [[candidate for candidate in window if candidate.track_id in kept] for window in guesses]


def _song(slot: Slot, snapshot: Snapshot) -> Song:
    played = slot.performance
    return Song(
        start_seconds=slot.start_seconds,
        end_seconds=slot.end_seconds,
        track=snapshot.tracks[played.track_id] if played else None,
        semitones=played.semitones if played else None,
        tempo=played.tempo if played else None,
    )
