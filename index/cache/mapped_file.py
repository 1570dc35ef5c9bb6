"""Named arrays in a file that can be memory-mapped, which the members of an `.npz` cannot.

A line of JSON comes first, then the arrays on 64-byte boundaries, then a CRC-32 of all that.
Checking gigabytes would delay every start. So a file can be *sealed*: its first line names the time of
modification that it was given once it was safely on disk, and any later write would change that time.
"""

import json
import mmap
import os
import time
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

_ALIGNMENT = 64
_CHECKSUM_BYTES = 4
_CHUNK_BYTES = 1 << 24


def write(file: BinaryIO, fields: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> None:
    checksum = 0
    for piece in _pieces(fields, arrays):
        file.write(piece)
        checksum = zlib.crc32(piece, checksum)
    file.write(checksum.to_bytes(_CHECKSUM_BYTES, "little"))


def write_sealed(path: Path, fields: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> None:
    """The file appears whole or not at all."""
    seal = int(time.time()) // 2 * 2 - 2  # In the past, and even, since FAT keeps no odd seconds.
    draft = path.with_name(f"{uuid4().hex}.part")
    try:
        path.parent.mkdir(exist_ok=True)
        with draft.open("wb") as file:
            write(file, {**fields, "seal": seal}, arrays)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            os.utime(draft, (seal, seal))
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


class MappedFile:
    """Opening reads only the first line. Nonsense raises one of `ValueError`, `TypeError` and `KeyError`."""

    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            self._memory = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
            self._path, self._modified = path, os.fstat(file.fileno()).st_mtime
        self.fields, listed = json.loads(self._memory.readline())
        self.arrays: dict[str, NDArray[Any]] = {}
        end = self._memory.tell()
        for name, (kind, length) in listed.items():
            start = end + -end % _ALIGNMENT
            self.arrays[name] = np.frombuffer(self._memory, kind, length, start)
            end = start + self.arrays[name].nbytes
        if end + _CHECKSUM_BYTES != len(self._memory):
            raise ValueError("its length is wrong")

    def check_unless_sealed(self) -> None:
        """A copy has another time too, and is sealed again."""
        if self._modified != (seal := self.fields["seal"]):
            if not self.is_intact():
                raise ValueError("its checksum is wrong")
            with suppress(OSError):
                os.utime(self._path, (seal, seal))

    def is_intact(self) -> bool:
        content, checksum = memoryview(self._memory)[:-_CHECKSUM_BYTES], 0
        for start in range(0, len(content), _CHUNK_BYTES):
            checksum = zlib.crc32(content[start : start + _CHUNK_BYTES], checksum)
            self.release_pages()
        return checksum == int.from_bytes(self._memory[-_CHECKSUM_BYTES:], "little")

    def release_pages(self) -> None:
        """What was read once no longer counts as this process's memory. The arrays stay valid."""
        if hasattr(mmap, "MADV_DONTNEED"):
            self._memory.madvise(mmap.MADV_DONTNEED)


def _pieces(fields: Mapping[str, Any], arrays: Mapping[str, NDArray[Any]]) -> Iterator[bytes | memoryview]:
    listed = {name: (array.dtype.str, len(array)) for name, array in arrays.items()}
    yield (header := f"{json.dumps([fields, listed])}\n".encode())
    written = len(header)
    for array in arrays.values():
        yield (padding := bytes(-written % _ALIGNMENT))
        yield np.ascontiguousarray(array).view(np.uint8).data
        written += len(padding) + array.nbytes
