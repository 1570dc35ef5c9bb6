"""Which file has which genre: from a folder per genre, or from a table as a spreadsheet saves it."""

import codecs
import csv
import os
import unicodedata
from collections.abc import Iterator
from io import StringIO
from pathlib import Path
from urllib.parse import unquote, urlsplit

from gigprint.core.audio.mojibake import decode_text
from gigprint.core.audio.tags import artist_in, genres_in, tidy
from gigprint.index.errors import GenreError
from gigprint.index.files.paths import music_in
from gigprint.index.files.walk import is_folder, location
from gigprint.index.genres.results import Label, genre_key

_MOST_BYTES = 20_000_000
_MOST_ROWS_ABOVE_HEADER = 10
_SEPARATORS = ",;\t|"
_HEADINGS = {
    "file": "file|filename|filepath|path|location|track|audio|файл|путь|шлях",
    "genre": "genre|genres|label|class|category|style|жанр",
    "artist": "artist|performer|band|исполнитель|виконавець",
}

_Row = tuple[int, list[str]]  # With its line's number.


def read_labels(source: Path) -> list[Label]:
    return _from_folders(location(source)) if is_folder(source) else _from_table(source)


def _from_folders(root: Path) -> list[Label]:
    """A folder inside a genre's is an artist or an album."""
    labels = []
    for found in music_in(root):
        path = found if isinstance(found, Path) else found.path
        genre, artist, *_ = (*map(tidy, path.relative_to(root).parts[:-1]), "", "")
        if genre:
            labels.append(Label(location(path), genre, artist_in(artist)))
    if not labels:
        raise GenreError(f"{root} needs a folder for each genre, with that genre's music in it.")
    return labels


def _from_table(table: Path) -> list[Label]:
    text = _text(table)
    try:
        readings = [list(_rows(text, separator)) for separator in _SEPARATORS]
    except csv.Error as error:
        raise GenreError(f"{table} is no CSV: {error}.") from error
    for rows in readings:
        for number, (_, cells) in enumerate(rows[:_MOST_ROWS_ABOVE_HEADER]):
            if {"file", "genre"} <= (columns := _columns(cells)).keys():
                body = [row for row in rows[number + 1 :] if row[1] != cells]
                return _labels(table, body, columns)
    has_header = any("file" in _columns(cells[:3]) for rows in readings for _, cells in rows[:2])
    for rows in () if has_header else readings:  # Then some row must begin with a file that exists.
        if any(len(cells) > 1 and os.path.isfile(_path(table, cells[0])) for _, cells in rows[:100]):  # noqa: PTH113
            return _labels(table, rows, {"file": 0, "genre": 1, "artist": 2})
    raise GenreError(f'{table} needs the columns "file" and "genre", and may have "artist".')


def _text(table: Path) -> str:
    try:
        with table.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except (OSError, ValueError) as error:
        raise GenreError(f"{table} cannot be read: {getattr(error, 'strerror', error)}.") from error
    if len(data) > _MOST_BYTES:
        raise GenreError(f"{table} is over {_MOST_BYTES // 10**6} MB, so it is no table of genres.")
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        text = data.decode("utf-32", "replace")
    elif data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise GenreError(f"{table} is a workbook. Save it as CSV.")
    else:
        text = decode_text(data)
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def _rows(text: str, separator: str) -> Iterator[_Row]:
    reader = csv.reader(StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    for row in reader:
        if any(cells := [cell.strip().strip("\u200b") for cell in row]):
            yield reader.line_num, cells


def _columns(cells: list[str]) -> dict[str, int]:
    """Of two headings for one thing, the earlier in `_HEADINGS` wins: "path" over "track"."""
    keys = [genre_key(cell) for cell in cells]
    return {
        name: keys.index(heading)
        for name, headings in _HEADINGS.items()
        for heading in reversed(headings.split("|"))
        if heading in keys
    }


def _labels(table: Path, rows: list[_Row], columns: dict[str, int]) -> list[Label]:
    labels: dict[Path, Label] = {}
    for line, cells in rows:
        file, genre, artist = (dict(enumerate(cells)).get(columns.get(name, -1), "") for name in _HEADINGS)
        if file and (genres := genres_in(genre)):  # A row without one is not labelled yet, or is a note.
            label = Label(_path(table, file), genres[0], artist_in(artist))
            if is_folder(label.path):
                raise GenreError(f"{table}, line {line}: {file} is a folder. Give each file a row.")
            if genre_key((first := labels.setdefault(label.path, label)).genre) != genre_key(label.genre):
                raise GenreError(f'{table}, line {line}: {file} is both "{first.genre}" and "{label.genre}".')
    return list(labels.values())


def _path(table: Path, cell: str) -> Path:
    """From the table's folder, or else the working one, in whichever spelling exists."""
    name = unquote(urlsplit(cell).path) if cell.startswith("file:///") else cell.replace("\0", "")
    spellings = (name, *(unicodedata.normalize(form, name.replace("\\", "/")) for form in ("NFC", "NFD")))
    paths = [base / os.path.expanduser(spelling) for base in (table.parent, Path()) for spelling in spellings]  # noqa: PTH111
    return location(next(filter(os.path.isfile, paths), paths[0]))
