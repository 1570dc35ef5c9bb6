"""A warm search from bytes to answer: against the plain scan, beside another, and within a whole reply."""

import time
from pathlib import Path

import numpy as np

import gigprint
from benchmarks.figure import Figure
from gigprint.bot.dry_run import start_dry_run
from gigprint.core.arrays import Codes
from gigprint.index.threads import for_each

# The plain method keeps one 64-bit code for every 46 ms, and tries one key and one tempo.
PLAIN_FRAME_RATE = 21.5
_NOTES_PER_TURN = 60  # The two take turns, because a machine's speed drifts.
_BLOCK_FRAMES = 1 << 15  # Fits the cache, which doubles NumPy's speed.


async def measure(data: Path, notes: list[Path]) -> list[Figure]:
    sounds = [note.read_bytes() for note in notes]
    return [
        *await _alone(data, notes),
        await _two_at_once(data, sounds),
        await _whole_reply(data, sounds, "Whole reply, before the songs' chords are read ahead"),
        # The first pass has saved them, as an idle bot does.
        await _whole_reply(data, sounds, "Whole reply"),
    ]


async def _two_at_once(data: Path, sounds: list[bytes]) -> Figure:
    seconds = {1: 0.0, 2: 0.0}
    async with gigprint.Library(data) as library:
        await for_each(sounds[:4], library.identify, at_once=2)
        for start in range(0, len(sounds), _NOTES_PER_TURN):
            for at_once in seconds:
                started = time.perf_counter()
                await for_each(sounds[start : start + _NOTES_PER_TURN], library.identify, at_once=at_once)
                seconds[at_once] += time.perf_counter() - started
    one, two = (len(sounds) / taken for taken in seconds.values())
    return Figure("Two searches at once", two, "one", one, "notes/s", least=1.8)


async def _whole_reply(data: Path, sounds: list[bytes], name: str) -> Figure:
    """The bot's own handler, up to the finished message. Each note is from another user."""
    replying = searching = 0.0
    async with gigprint.Library(data) as library, start_dry_run(library) as bot:
        await library.warm_up()
        for user_id, sound in enumerate(sounds, start=1):
            started = time.perf_counter()
            await library.identify(sound)
            searched = time.perf_counter()
            await bot.send(sound, user_id=user_id)
            searching += searched - started
            replying += time.perf_counter() - searched
    reply_ms, search_ms = (1000 * seconds / len(sounds) for seconds in (replying, searching))
    return Figure(name, reply_ms, "identifying alone", search_ms, "ms", most=1.5)


async def _alone(data: Path, notes: list[Path]) -> list[Figure]:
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
