"""A hum: against a concert recording in the same library, and among 10,000 tracks."""

import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import gigprint
from benchmarks.figure import Figure
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.reference import KEPT, ROWS, Melody
from gigprint.core.melody.scan import Pack, Packable
from gigprint.core.melody.search import Melodies, search
from gigprint.core.melody.tracker import track_pitch
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import voice_note
from gigprint.core.synthesis.voice import intone

_TRACKS, _TRACKS_PER_PACK, _TRACK_SECONDS = 10_000, 250, 240
_MOST_NOTES = 40


async def measure(data: Path, notes: list[Path]) -> list[Figure]:
    """The hums are of absent tunes, which take longest."""
    humming = playing = 0.0
    async with gigprint.Library(data) as library:
        await library.warm_up()
        for seed, note in enumerate(notes := notes[:_MOST_NOTES]):
            hum, started = voice_note(_hum(seed, RATE)), time.perf_counter()
            await library.identify(hum)
            hummed = time.perf_counter()
            await library.identify(note)
            humming, playing = humming + hummed - started, playing + time.perf_counter() - hummed
        size = (await library.info()).size_bytes / 1e6
    melodies = sum(file.stat().st_size for file in data.glob("cache/*.melodies")) / 1e6
    return [
        Figure("A hum", 1000 * humming / len(notes), "a concert", 1000 * playing / len(notes), "ms", most=2),
        Figure("Melodies on the disk", melodies, "the rest of the library", size - melodies, "MB", most=0.1),
        Figure(f"A hum among {_TRACKS:,} tracks", among_many(), "the target", 2, "s", most=1),
    ]


def among_many() -> float:
    """The seconds of one search. It costs the same whatever the melodies are."""
    levels = np.random.default_rng(0).integers(0, 42, (ROWS, round(_TRACK_SECONDS * FRAME_RATE)), np.uint8)
    levels[KEPT] = np.arange(levels.shape[1]) % 5 < 3  # As in real records.
    one = Pack.of(dict.fromkeys(range(_TRACKS_PER_PACK), Packable.of(Melody(levels))))
    starts, no_tunes = range(0, _TRACKS, _TRACKS_PER_PACK), np.zeros(0, np.int64)
    packs = [replace(one, track_ids=one.track_ids + start, costs=one.costs.copy()) for start in starts]
    melodies, [hum] = Melodies(packs, no_tunes), hums_in(track_pitch(_hum(0, SAMPLE_RATE)))
    search(hum, Melodies([one], no_tunes), one.track_ids)
    started = time.perf_counter()
    search(hum, melodies, melodies.track_ids)
    return time.perf_counter() - started


def _hum(seed: int, sample_rate: int) -> np.ndarray:
    """Ten seconds."""
    notes = np.random.default_rng(seed).choice(np.array([55, 57, 59, 60, 62, 64], np.float32), (25, 1))
    pitches = np.where(np.arange(20) < 17, notes, np.float32(np.nan))
    return intone(pitches.ravel(), 50, sample_rate=sample_rate)
