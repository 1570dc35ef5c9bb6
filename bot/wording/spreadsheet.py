"""A user's history as CSV."""

from collections.abc import Iterable
from datetime import datetime

from bot.store.answers import Answer
from bot.wording.language import Words
from core.spreadsheet import csv_bytes


def history_csv(answers: Iterable[Answer], words: Words) -> bytes:
    rows: list[list[str | float]] = [
        [words.label(f"csv-{name}") for name in ("time", "title", "artist", "position")]
    ]
    for answer in answers:
        if song := answer.song:
            when = datetime.fromtimestamp(answer.at).astimezone().isoformat(" ", "seconds")
            rows.append([when, song.track.title, song.track.artist, round(song.offset_seconds)])
    # Excel splits at commas or at semicolons, by the user's country.
    return csv_bytes(rows, separator=words.label("csv-separator"))
