"""Clips with labels, listed in a CSV file."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Integers
from gigprint.core.audio.load import load_sound
from gigprint.core.audio.sources import open_source
from gigprint.core.dsp.sound import Sound


def labelled_sounds(table: Path, column: str) -> Iterator[tuple[Sound, str, str]]:
    """Those with a value in `column`, with that value and the artist. A `file` counts from the table."""
    with table.open(encoding="utf-8-sig", newline="") as text:
        rows = [row for row in csv.DictReader(text) if row[column]]
    for row in rows:
        with open_source(table.parent / row["file"]) as file:
            yield load_sound(file), row[column], row["artist"]


def folds_by_artist(artists: Sequence[str], count: int) -> Integers:
    """Each clip's fold. An artist's clips are alike, and must not vouch for each other."""
    return np.unique(artists, return_inverse=True)[1] % count
