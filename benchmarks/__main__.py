"""Run the benchmarks and print each figure beside its baseline. The status is 1 if one misses."""

import argparse
import asyncio
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # As the command line does.

from benchmarks import building, chords, concert, duplicates, load, long_file, material, searching
from benchmarks.figure import Figure

PARTS = ("build", "search", "long", "duplicates", "chords", "setlist", "load")


def _figures(
    parts: list[str], music: Path | None, note_folders: list[Path], scratch: Path
) -> Iterator[Figure]:
    if "long" in parts:
        yield from asyncio.run(long_file.measure(scratch))
    if "duplicates" in parts:
        yield from asyncio.run(duplicates.measure(scratch))
    if "chords" in parts:
        yield from asyncio.run(chords.measure(scratch))
    if set(parts) <= {"long", "duplicates", "chords"}:
        return
    data = scratch / "data"
    music = music or material.synthesise_music(scratch / "music")
    note_folders = note_folders or [material.synthesise_notes(scratch / "notes")]
    notes = sorted(note for folder in note_folders for note in folder.iterdir())
    if "build" in parts:
        yield from building.measure(music, data)
    else:
        building.build(music, data)
    if "search" in parts:
        yield from asyncio.run(searching.measure(data, notes))
    if "setlist" in parts:
        yield from asyncio.run(concert.measure(data, scratch))
    if "load" in parts:
        yield from asyncio.run(load.measure(data, notes))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--music", type=Path, help="a folder to index; by default it is synthesised")
    parser.add_argument("--notes", type=Path, nargs="+", default=[], help="folders of voice notes")
    options = parser.parse_args()
    missed = False
    with TemporaryDirectory() as scratch:
        for figure in _figures(options.only, options.music, options.notes, Path(scratch)):
            print(figure, flush=True)
            missed |= figure.missed
    sys.exit(missed)


if __name__ == "__main__":
    main()
