"""Finding duplicates in a library, against one of a tenth the size."""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import gigprint
from benchmarks.figure import Figure
from gigprint.core.synthesis.bands import play
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.songs import compose

_SMALL, _LARGE = 60, 600
_TRACK_SECONDS = 20
_TRACKS_PER_COPY = 20
_RUNS = 3


async def measure(scratch: Path) -> list[Figure]:
    (music := scratch / "copies").mkdir()
    with ProcessPoolExecutor() as pool:
        files = list(pool.map(partial(_write, music), range(_LARGE)))
    seconds = []
    for size in (_SMALL, _LARGE):
        async with gigprint.Library(scratch / f"copies-{size}") as library:
            await library.add(*files[:size])
            runs = [await _timed(library) for _ in range(_RUNS)]
            seconds.append(min(taken for taken, _ in runs))
    return [
        Figure(f"Duplicates among {_LARGE} tracks", seconds[1], f"among {_SMALL}", seconds[0], "s", most=15),
        Figure("Groups found", runs[0][1], "planted", _LARGE // _TRACKS_PER_COPY, "groups", most=1, least=1),
    ]


async def _timed(library: gigprint.Library) -> tuple[float, int]:
    started = time.perf_counter()
    groups = await library.duplicates()
    return time.perf_counter() - started, len(groups)


def _write(folder: Path, number: int) -> Path:
    is_copy = number % _TRACKS_PER_COPY == 1
    samples = play(compose(number - is_copy, seconds=_TRACK_SECONDS))
    (path := folder / str(number)).write_bytes(
        encode(samples[9999:], "mp3", "libmp3lame") if is_copy else encode(samples)
    )
    return path
