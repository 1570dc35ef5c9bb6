"""CSV that a spreadsheet opens as text, whatever the tags and file names hold."""

import csv
import re
from collections.abc import Iterable
from io import StringIO

# Also after each separator: a spreadsheet that expects another one starts a cell there.
_FORMULA_START = re.compile(r"""(^|[,;\t\r\n])(?=[\s"\ufeff\u200b]*[=+\-@＝＋－＠])""")


def csv_bytes(rows: Iterable[Iterable[object]], *, separator: str = ",") -> bytes:
    table = csv.writer(text := StringIO(), delimiter=separator)
    for row in rows:
        table.writerow(_FORMULA_START.sub(r"\1'", cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue().encode(
        "utf-8-sig", "backslashreplace"
    )  # Without the mark, Excel guesses a code page.
