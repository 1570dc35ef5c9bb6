"""Open what is to be listened to."""

import stat
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from pathlib import Path
from typing import BinaryIO

from gigprint.core.errors import AudioError, Fault


@contextmanager
def open_source(source: Path | bytes) -> Iterator[BinaryIO]:
    """Open a path or a file's bytes, turning the system's errors into `AudioError`."""
    if isinstance(source, bytes):
        yield BytesIO(source)
        return
    try:
        if not stat.S_ISREG(_mode(source)):
            kind = "a folder" if source.is_dir() else "a pipe or a device"
            raise AudioError(Fault.UNREADABLE, f"{kind}, not a file")
        with source.open("rb") as file:
            yield file
    except OSError as error:
        raise AudioError.unreadable(error) from error


def _mode(path: Path) -> int:
    try:
        return path.stat().st_mode
    except ValueError as error:  # A null byte, or a character that no file system can hold.
        raise AudioError(Fault.UNREADABLE, "not a possible file name") from error
