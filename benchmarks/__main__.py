"""Run the benchmarks and print each figure beside its baseline. The status is 1 if one misses."""

import argparse
import asyncio
import os
import sys
from collections.abc import AsyncIterator, Iterator
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command line does.
os.environ.pop("GIGPRINT_DATABASE_URL", None)  # A real library is no place for benchmarks.

from benchmarks import (
    building,
    chords,
    concert,
    duplicates,
    humming,
    kernels,
    load,
    long_file,
    material,
    release,
    replicas,
    scale,
    searching,
)
from benchmarks.figure import Figure
from benchmarks.notes import read_notes

_WITHOUT_LIBRARY = ("kernels", "long", "duplicates", "chords")
PARTS = (*_WITHOUT_LIBRARY, "build", "release", "search", "humming", "setlist", "load", "replicas", "scale")
_MOST_TIMED_NOTES, _MOST_ABSENT_NOTES = 120, 60


def _figures(options: argparse.Namespace, scratch: Path) -> Iterator[Figure]:
    parts = options.only
    if "kernels" in parts:
        yield from kernels.measure()
    if "long" in parts:
        yield from asyncio.run(long_file.measure(scratch))
    if "duplicates" in parts:
        yield from asyncio.run(duplicates.measure(scratch))
    if "chords" in parts:
        yield from asyncio.run(chords.measure(scratch))
    if set(parts) <= set(_WITHOUT_LIBRARY):
        return
    data = scratch / "data"
    music = options.music or material.synthesise_music(scratch / "music")
    notes = read_notes(options.notes) if options.notes else material.synthesise_notes(scratch / "notes")
    files = [note.file for note in notes[:: -(-len(notes) // _MOST_TIMED_NOTES)]]
    if "build" in parts:
        yield from building.measure(music, data)
    else:
        building.build(music, data)
    clear = material.clear_notes(music, scratch / "clear") if {"release", "scale"} & set(parts) else []
    if "release" in parts:
        absent = [note.file for note in notes if not note.expected][:_MOST_ABSENT_NOTES]
        yield from release.measure(music, data, clear, absent, scratch)
    if "search" in parts:
        yield from asyncio.run(searching.measure(data, files))
    if "humming" in parts:
        yield from asyncio.run(humming.measure(data, files))
    if "setlist" in parts:
        yield from asyncio.run(concert.measure(data, scratch))
    if "load" in parts:
        yield from asyncio.run(load.measure(data, files))
    if "replicas" in parts:
        yield from asyncio.run(replicas.measure(data, files, scratch))
    if "scale" in parts:
        figures = scale.measure(data, notes, clear, options.grown or scratch / "grown", options.material)
        with asyncio.Runner() as runner:  # One at a time, since this part is long.
            while figure := runner.run(_next(figures)):
                yield figure


async def _next(figures: AsyncIterator[Figure]) -> Figure | None:
    return await anext(figures, None)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--music", type=Path, help="a folder to index; by default it is synthesised")
    parser.add_argument("--notes", type=Path, help="a CSV file of voice notes: file, suite, expected")
    parser.add_argument(
        "--grown", type=Path, help="a folder to keep the large libraries and their picture in"
    )
    parser.add_argument(
        "--material", type=Path, help="from training.hashprints.prepare, for harder large libraries"
    )
    options = parser.parse_args()
    for name in ("music", "notes", "grown", "material"):
        setattr(options, name, (path := getattr(options, name)) and path.resolve())
    missed = False
    # Away from any .env, whose library the commands would otherwise use.
    with TemporaryDirectory() as scratch, chdir(scratch):
        for figure in _figures(options, Path(scratch)):
            print(figure, flush=True)
            missed |= figure.missed
    sys.exit(missed)


if __name__ == "__main__":
    main()
