"""A user's history as CSV."""

from collections.abc import Iterable
from datetime import datetime

from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.language import Translator
from gigprint.core.spreadsheet import csv_bytes


def history_csv(answers: Iterable[Answer], translator: Translator) -> bytes:
    rows: list[list[str | float]] = [
        [translator.label(f"csv-{name}") for name in ("time", "title", "artist", "position")]
    ]
    for answer in answers:
        if song := answer.song:
            when = datetime.fromtimestamp(answer.at).astimezone().isoformat(" ", "seconds")
            rows.append([when, song.track.title, song.track.artist, round(song.offset_seconds)])
    # Excel splits at commas or at semicolons, by the user's country.
    return csv_bytes(rows, separator=translator.label("csv-separator"))
