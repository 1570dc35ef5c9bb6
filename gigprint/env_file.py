"""Read `.env` however an editor saved it."""

import codecs
import os
import re
from io import StringIO
from pathlib import Path

from dotenv.parser import parse_stream

from gigprint.core.errors import GigprintError

# Notepad adds .txt to the name, and Windows then hides it.
_NAMES = (".env", ".env.txt")
_MOST_BYTES = 1_000_000


class SettingsError(GigprintError):
    """A setting is missing or malformed."""


def find() -> Path | None:
    # `Path.is_file` raises in a folder that is closed to us, as it is after `sudo -u`.
    return next(map(Path, filter(os.path.isfile, _NAMES)), None)


def mentions(path: Path, word: str) -> bool:
    """In any encoding and any case, however malformed the file is."""
    try:
        with path.open("rb") as file:
            return word.encode() in file.read(_MOST_BYTES).replace(b"\0", b"").upper()
    except OSError:
        return False


def read(path: Path, prefix: str) -> dict[str, str]:
    """The values whose names begin with `prefix`, by upper-case name. The rest is other programs'."""
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise SettingsError(f"{path} cannot be read: {error.strerror}.") from None
    if len(data) > _MOST_BYTES:
        raise SettingsError(f"{path} is larger than 1 MB, so it is no file of settings.")

    text = re.sub(r"\r\n?", "\n", _decode(data)).replace("\ufeff", "")
    # `>>` appends UTF-16 in PowerShell and single bytes in cmd, whatever the file holds.
    if "\0" in text or data.count(prefix.encode()) > text.count(prefix):
        raise SettingsError(f"{path} mixes encodings. Type it anew and save it as UTF-8.")

    ours = re.compile(rf"^[^\S\n]*(?:(?:export|setx?)[ \t]+|\$env:)?{prefix}", re.IGNORECASE | re.MULTILINE)
    values = {}
    # A backslash belongs to a Windows path, though the parser takes it for an escape inside quotes.
    for entry in parse_stream(StringIO(text.replace("\\", "\0"))):
        source = entry.original.string.lstrip()
        # An open quote on another program's line may have swallowed one of ours.
        if not ours.search(source):
            continue
        line = entry.original.line + entry.original.string.removesuffix(source).count("\n")
        name, value = (entry.key or "").upper(), entry.value
        if value is None or "\n" in value or not re.fullmatch(rf"{prefix}\w*", name):
            raise SettingsError(f"{path}, line {line}: expected NAME=value, with any quotes closed.")
        if "\ufffd" in value:
            raise SettingsError(f"{path}, line {line}: the text is not UTF-8. Save the file as UTF-8.")
        if value.startswith(tuple("“”„‘’«")):
            raise SettingsError(f"{path}, line {line}: the quotes are typographic. Use plain ones, or none.")
        values[name] = value.replace("\0", "\\").strip()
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
