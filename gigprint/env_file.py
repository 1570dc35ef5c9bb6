"""Read `.env` however an editor saved it."""

import codecs
import re
from io import StringIO
from pathlib import Path

from dotenv.parser import parse_stream

from core.errors import GigprintError

# Notepad adds .txt to the name, and Windows then hides it.
_NAMES = (".env", ".env.txt")
_MOST_BYTES = 1_000_000


class SettingsError(GigprintError):
    """A setting is missing or malformed."""


def find() -> Path | None:
    return next((path for path in map(Path, _NAMES) if path.is_file()), None)


def read(path: Path, prefix: str) -> dict[str, str]:
    """The values whose names begin with `prefix`, by upper-case name. The rest is other programs'."""
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > _MOST_BYTES:
        raise SettingsError(f"{path} is larger than 1 MB, so it is no file of settings.")

    # A backslash belongs to a Windows path, though the parser takes it for an escape inside quotes.
    text = re.sub(r"\r\n?", "\n", _decode(data)).replace("\\", "\0").replace("\ufeff", "")
    values = {}
    for entry in parse_stream(StringIO(text)):
        source = entry.original.string.lstrip()
        line = entry.original.line + entry.original.string.removesuffix(source).count("\n")
        name = (entry.key or source.removeprefix("export ").removeprefix("set ")).upper()
        if name.startswith(prefix) and (entry.error or entry.value is None):
            raise SettingsError(f"{path}, line {line}: expected NAME=value, with any quotes closed.")
        if name.startswith(prefix) and entry.value is not None:
            if "\ufffd" in entry.value:
                raise SettingsError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.")
            values[name] = entry.value.replace("\0", "\\").strip()
    return values


def _decode(data: bytes) -> str:
    """A legacy code page cannot be told from its bytes, and only matters inside a value."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    if b"\0" in data[:2]:
        return data.decode("utf-16-le" if data[0] else "utf-16-be", "replace")
    return data.decode("utf-8", "replace").rstrip("\x1a\0")
