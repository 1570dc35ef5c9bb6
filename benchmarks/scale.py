"""Time, memory, disk and accuracy as a library grows."""

import shutil
import time
from collections import defaultdict
from collections.abc import Awaitable, Iterator
from contextlib import AsyncExitStack
from pathlib import Path
from statistics import mean, median

import gigprint
from benchmarks import distractors, material
from benchmarks.figure import Figure
from benchmarks.memory import peak_megabytes
from benchmarks.notes import Note
from benchmarks.scale_picture import Measured, draw
from gigprint.index.threads import for_each, usable_cores

SIZES = (1000, 2000, 10_000)

_TIMED_NOTES = 120
_CHANGES = 7
_MOST_LOST = {"hall": 0.05, "shifted": 0.05, "live": 0.05, "all": 0.08}


async def measure(data: Path, notes: list[Note], folder: Path) -> list[Figure]:
    """The grown libraries and a picture stay in `folder`, and a later run uses them again."""
    async with AsyncExitStack() as stack:
        libraries = [await stack.enter_async_context(gigprint.Library(d)) for d in await _grown(data, folder)]
        sizes = [Measured(await library.info()) for library in libraries]
        base, small, large = sizes[0], sizes[1], sizes[-1]
        await _time_searches(libraries, sizes, notes[:: max(1, len(notes) // _TIMED_NOTES)])
        await _time_changes(libraries, sizes, folder)
        absent = next(note.file for note in notes if not note.expected)
        for size in sizes:
            size.megabytes = await peak_megabytes("--data", str(size.info.data), "identify", str(absent))
        for library, size in zip(libraries, sizes, strict=True):
            await _score(library, size, notes)
    draw(sizes, folder / "scale.png")
    return [*_costs(base, small, large), *(figure for size in sizes[2:] for figure in _accuracy(base, size))]


def _accuracy(base: Measured, grown: Measured) -> Iterator[Figure]:
    for suite, before in base.right.items():
        if before:
            least = 1 - _MOST_LOST[suite] / before if suite in _MOST_LOST else None
            yield Figure(
                f"First in {suite}, {grown.name}",
                grown.right[suite],
                base.name,
                before,
                "of notes",
                least=least,
            )
    yield Figure(f"False alarms, {grown.name}", grown.false_alarms, "allowed", 0.02, "of notes", most=1)


def _costs(base: Measured, small: Measured, large: Measured) -> list[Figure]:
    seconds = large.info.seconds - base.info.seconds
    memory = (large.megabytes - base.megabytes) / (seconds / 3600)
    disk = (large.info.size_bytes - base.info.size_bytes) / 1e6 / (seconds / 240)
    return [
        Figure(f"Settled search, {large.name}", large.settled_ms, small.name, small.settled_ms, "ms", most=2),
        Figure(
            f"Any other search, {large.name}", large.scanning_ms, "settled", large.settled_ms, "ms", most=10
        ),
        Figure(f"An absent song, {large.name}", large.absent_ms, "settled", large.settled_ms, "ms", most=10),
        Figure(f"Adding a track, {large.name}", large.adding_ms, small.name, small.adding_ms, "ms", most=1.5),
        Figure(
            f"Removing it, {large.name}", large.removing_ms, small.name, small.removing_ms, "ms", most=1.5
        ),
        Figure("Memory per hour of music", memory, "allowed", 4, "MB", most=1),
        Figure("Disk per four minutes", disk, "allowed", 1.5, "MB", most=1),
    ]


async def _grown(data: Path, folder: Path) -> list[Path]:
    libraries = [data]
    for tracks in SIZES:
        if not (grown := folder / str(tracks)).exists():
            shutil.copytree(libraries[-1], grown)
        await distractors.grow(grown, tracks)
        libraries.append(grown)
    return libraries


async def _time_searches(libraries: list[gigprint.Library], sizes: list[Measured], notes: list[Note]) -> None:
    """Without decoding. The libraries take turns at each note, because a machine's speed drifts."""
    settled, scanning, absent = [], [], []
    for note in notes:
        sound = await libraries[0].listen(note.file)
        # With no time to go on, a search is complete only if the shortlist has settled it.
        settles = [(await library.identify(sound, budget_seconds=0)).complete for library in libraries]
        times = [await _milliseconds(library.identify(sound, budget_seconds=60)) for library in libraries]
        if all(settles):
            settled.append(times)
        elif not any(settles):
            scanning.append(times)
            if not note.expected:
                absent.append(times)
    for number, size in enumerate(sizes):
        size.settled_ms, size.scanning_ms, size.absent_ms = (
            mean(times[number] for times in kind) for kind in (settled, scanning, absent)
        )


async def _time_changes(libraries: list[gigprint.Library], sizes: list[Measured], folder: Path) -> None:
    track = material.write_track(folder, seed=material.TRACKS + material.NOTES)
    adding, removing = defaultdict(list), defaultdict(list)
    for _ in range(_CHANGES):
        for library in libraries:
            adding[library].append(await _milliseconds(library.add(track)))
            removing[library].append(await _milliseconds(library.remove(track)))
    for library, size in zip(libraries, sizes, strict=True):
        size.adding_ms, size.removing_ms = median(adding[library]), median(removing[library])


async def _score(library: gigprint.Library, size: Measured, notes: list[Note]) -> None:
    right: dict[str, list[bool]] = defaultdict(list)
    alarms: list[bool] = []

    async def ask(note: Note) -> None:
        result = await library.identify(note.file)
        if not note.expected:
            return alarms.append(result.confident)
        for suite in (note.suite, "all"):
            right[suite].append(result.matches[0].track.path.stem == note.expected)

    await for_each(notes, ask, at_once=usable_cores())
    size.right, size.false_alarms = (
        {suite: mean(marks) for suite, marks in sorted(right.items())},
        mean(alarms),
    )


async def _milliseconds(work: Awaitable[object]) -> float:
    started = time.perf_counter()
    await work
    return 1000 * (time.perf_counter() - started)
