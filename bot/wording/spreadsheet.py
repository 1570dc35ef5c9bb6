"""A user's history as CSV that a spreadsheet opens as text."""

import csv
import re
from collections.abc import Iterable
from datetime import datetime
from io import StringIO

from bot.store.answers import Answer
from bot.wording.language import Words

# Also after each separator: a spreadsheet that expects another one starts a cell there.
_FORMULA_START = re.compile(r"""(^|[,;\t\r\n])(?=[\s"\ufeff\u200b]*[=+\-@＝＋－＠])""")


def history_csv(answers: Iterable[Answer], words: Words) -> bytes:
    # Excel splits at commas or at semicolons, by the user's country.
    table = csv.writer(text := StringIO(), delimiter=words.label("csv-separator"))
    table.writerow(words.label(f"csv-{column}") for column in ("time", "title", "artist", "position"))
    for answer in answers:
        if song := answer.song:
            when = datetime.fromtimestamp(answer.at).astimezone().isoformat(" ", "seconds")
            table.writerow(
                [when, _inert(song.track.title), _inert(song.track.artist), round(song.offset_seconds)]
            )
    return text.getvalue().encode("utf-8-sig", "replace")  # Without the mark, Excel guesses a code page.


def _inert(text: str) -> str:
    return _FORMULA_START.sub(r"\1'", text)
