"""Clips with labels, listed in a CSV file."""

import csv
from collections.abc import Iterator
from pathlib import Path

from core.listening import listen, open_source
from core.sound import Sound


def labelled_sounds(table: Path, column: str) -> Iterator[tuple[Sound, str]]:
    """Those with a value in `column`. A `file` counts from the table's folder."""
    with table.open(encoding="utf-8-sig", newline="") as text:
        rows = [row for row in csv.DictReader(text) if row[column]]
    for row in rows:
        with open_source(table.parent / row["file"]) as file:
            yield listen(file), row[column]
