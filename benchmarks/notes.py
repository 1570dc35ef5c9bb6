"""Voice notes whose songs are known, for the figures that need a right answer."""

import csv
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Note:
    file: Path
    suite: str
    expected: str  # The track's file name without its extension, or empty if the library lacks the song.


def read_notes(table: Path) -> list[Note]:
    """From a CSV file with the columns `file`, `suite` and `expected`."""
    with table.open(encoding="utf-8-sig", newline="") as file:
        return [
            Note(table.parent / row["file"], row["suite"], row["expected"]) for row in csv.DictReader(file)
        ]
