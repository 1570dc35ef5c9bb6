"""A warm search from bytes to answer, against the plain scan alone, and the genre against that search."""

import time
from pathlib import Path

import numpy as np

import gigprint
from benchmarks.figure import Figure
from core.arrays import Codes

# The plain method keeps one 64-bit code for every 46 ms, and tries one key and one tempo.
PLAIN_FRAME_RATE = 21.5
_BLOCK_FRAMES = 1 << 15  # Fits the cache, which doubles NumPy's speed.


async def measure(data: Path, notes: list[Path]) -> list[Figure]:
    searching = scanning = guessing = 0.0
    async with gigprint.Library(data) as library:
        # A scan costs the same whatever the bits are.
        codes = _random_codes((await library.info()).seconds)
        await library.identify(notes[0])
        for note in notes:
            started = time.perf_counter()
            result = await library.identify(note)
            searched = time.perf_counter()
            plain_scan(codes, _random_codes(result.clip_seconds))
            searching += searched - started
            scanning += time.perf_counter() - searched
            sound = await library.listen(note)
            decoded = time.perf_counter()
            await library.genres.guess(sound)
            guessing += time.perf_counter() - decoded
    search_ms, scan_ms, guess_ms = (
        1000 * seconds / len(notes) for seconds in (searching, scanning, guessing)
    )
    return [
        Figure("Warm search", search_ms, "plain scan in NumPy", scan_ms, "ms", most=1),
        Figure("Genre guess", guess_ms, "warm search", search_ms, "ms", most=0.25),
    ]


def plain_scan(library: Codes, clip: Codes) -> int:
    """The position with the least Hamming distance."""
    distances = np.zeros(len(library) - len(clip) + 1, np.uint32)
    for start in range(0, len(distances), _BLOCK_FRAMES):
        block = distances[start : start + _BLOCK_FRAMES]
        for frame, code in enumerate(clip, start=start):
            block += np.bitwise_count(library[frame : frame + len(block)] ^ code)
    return int(distances.argmin())


def _random_codes(seconds: float) -> Codes:
    return np.random.default_rng(0).integers(0, 2**64, round(seconds * PLAIN_FRAME_RATE), np.uint64)
