"""Time, memory, disk and accuracy as a library grows."""

import os
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Iterator
from contextlib import AsyncExitStack
from pathlib import Path
from statistics import mean, median
from tempfile import TemporaryDirectory

import gigprint
from benchmarks import growing, material
from benchmarks.figure import Figure
from benchmarks.memory import peak_megabytes
from benchmarks.notes import Note
from benchmarks.scale_picture import Measured, draw
from gigprint.index.threads import for_each, usable_cores

SIZES, CODES_ONLY = (1000, 10_000), 100_000

_BY = "sound"  # The largest library has no melodies.
_TIMED_NOTES = 30
_STARTS = 5
_ADDITIONS = 200
_MOST_LOST = {10_000: 0.03, 100_000: 0.06}
_MOST_MEGABYTES = {10_000: 600, 100_000: 3000}


async def measure(
    data: Path, notes: list[Note], clear: list[Path], folder: Path, arrangements: Path | None
) -> AsyncIterator[Figure]:
    """The grown libraries and a picture stay in `folder`, and a later run uses them again."""
    absent = [note.file for note in notes if not note.expected][:_TIMED_NOTES]
    async with AsyncExitStack() as stack:
        folders = await grown(data, folder, arrangements)
        libraries = [await stack.enter_async_context(gigprint.Library(one)) for one in folders]
        sizes = [Measured(await library.info()) for library in libraries]
        await _time_searches(libraries, sizes, clear, absent)
        _time_starts(sizes, absent[0])
        for size in sizes:
            command = ("--data", str(size.info.data), "identify", "--by", _BY, *map(str, absent[:3]))
            size.megabytes = await peak_megabytes(*command, mapped=False)
        for figure in _costs(*sizes):
            yield figure
        for library, size in zip(libraries, sizes, strict=True):
            await _score(library, size, notes)
            for figure in _accuracy(sizes[0], size):
                yield figure
        draw(sizes, folder / "scale.png")
        yield await _additions(libraries[-2], sizes[-2].name)


async def grown(data: Path, folder: Path, arrangements: Path | None) -> list[Path]:
    libraries = [data]
    for tracks in SIZES:
        await growing.grow(libraries[-1], folder / str(tracks), tracks, arrangements)
        libraries.append(folder / str(tracks))
    await growing.grow_codes(libraries[-1], folder / str(CODES_ONLY), CODES_ONLY)
    return [*libraries, folder / str(CODES_ONLY)]


def _accuracy(base: Measured, size: Measured) -> Iterator[Figure]:
    for suite, before in base.right.items():
        if before and size is not base:
            lost = _MOST_LOST.get(size.info.tracks) if suite == "all" else None
            name, least = f"Top-1 in {suite}, {size.name}", lost and 1 - lost / before
            yield Figure(name, size.right[suite], base.name, before, "of notes", least=least)
    yield Figure(f"False positives, {size.name}", size.false_positives, "allowed", 0.02, "of notes", most=1)
    yield Figure(f"Complete searches, {size.name}", size.complete, "all", 1, "of notes", least=1)


def _costs(base: Measured, small: Measured, large: Measured, largest: Measured) -> Iterator[Figure]:
    for size in (base, small, large, largest):
        name, most = size.name, 4 if size is large else None
        yield Figure(f"An absent song, {name}", size.absent_ms, "a clear one", size.clear_ms, "ms", most=most)
        most_starting = 1.5 if size is large else None
        yield Figure(
            f"First answer, {name}",
            size.start_seconds,
            base.name,
            base.start_seconds,
            "s",
            most=most_starting,
        )
        allowed = _MOST_MEGABYTES.get(size.info.tracks, _MOST_MEGABYTES[10_000])
        yield Figure(f"Memory that is not mapped, {name}", size.megabytes, "allowed", allowed, "MB", most=1)
    yield Figure(
        f"An absent song, {largest.name}", largest.absent_ms, small.name, small.absent_ms, "ms", most=4
    )
    disk = (
        (large.info.size_bytes - base.info.size_bytes) / 1e6 / (large.info.seconds - base.info.seconds) * 240
    )
    yield Figure("Disk per four minutes", disk, "allowed", 1.5, "MB", most=1)


async def _time_searches(
    libraries: list[gigprint.Library], sizes: list[Measured], clear: list[Path], absent: list[Path]
) -> None:
    """With decoding. The libraries take turns at each note, because a machine's speed drifts."""

    async def means(notes: list[Path]) -> Iterator[float]:
        times = [[await _milliseconds(one.identify(note, by=_BY)) for one in libraries] for note in notes]
        return map(mean, zip(*times, strict=True))

    await means(absent[:3])
    for size, clear_ms, absent_ms in zip(sizes, await means(clear), await means(absent), strict=True):
        size.clear_ms, size.absent_ms = clear_ms, absent_ms


def _time_starts(sizes: list[Measured], note: Path) -> None:
    """The whole command for an absent song, which reads most of the index."""

    def seconds(size: Measured) -> float:
        started = time.perf_counter()
        command = [
            sys.executable,
            "-m",
            "gigprint",
            "--data",
            str(size.info.data),
            "identify",
            "--by",
            _BY,
            str(note),
        ]
        subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
        return time.perf_counter() - started

    turns = [[seconds(size) for size in sizes] for _ in range(_STARTS)]
    for size, times in zip(sizes, zip(*turns, strict=True), strict=True):
        size.start_seconds = median(times)


async def _additions(library: gigprint.Library, name: str) -> Figure:
    with TemporaryDirectory() as folder:
        track, times = material.write_track(Path(folder), seed=material.TRACKS + material.NOTES), []
        for number in range(_ADDITIONS):
            os.link(track, copy := track.with_stem(f"copy {number}"))
            times.append(await _milliseconds(library.add(copy)))
        await library.remove(folder)
    return Figure(f"The slowest addition, {name}", max(times), "the median", median(times), "ms", most=3)


async def _score(library: gigprint.Library, size: Measured, notes: list[Note]) -> None:
    right: dict[str, list[bool]] = defaultdict(list)
    confident: list[bool] = []
    complete: list[bool] = []

    async def ask(note: Note) -> None:
        result = await library.identify(note.file, by=_BY)
        complete.append(result.complete)
        if not note.expected:
            return confident.append(result.confident)
        for suite in (note.suite, "all"):
            right[suite].append(result.matches[0].track.path.stem == note.expected)

    await for_each(notes, ask, at_once=usable_cores())
    size.right = {suite: mean(marks) for suite, marks in sorted(right.items())}
    size.false_positives, size.complete = mean(confident), mean(complete)


async def _milliseconds(work: Awaitable[object]) -> float:
    started = time.perf_counter()
    await work
    return 1000 * (time.perf_counter() - started)
