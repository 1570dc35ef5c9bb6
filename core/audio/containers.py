"""Hand a user's file to FFmpeg as sound and nothing else."""

import struct
from io import SEEK_END, SEEK_SET
from typing import BinaryIO

import av
from av.container import InputContainer

# Only containers that hold their own sound. FFmpeg also knows playlists (hls, concat, dash and
# more), which would let a user's file open other files and addresses.
CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)
_MOST_WAV_CHUNKS = 32


class Tail:
    """A file from `start` on, and without its name, which would sway the guess of its format.

    Exceptions do not pass through a decoder's C code unharmed, so a failing disk looks like the end
    of the file until `check` is called.
    """

    def __init__(self, file: BinaryIO, start: int = 0) -> None:
        self._file = file
        self._start = start
        self._error: OSError | None = None
        file.seek(start)

    def read(self, size: int) -> bytes:
        try:
            return self._file.read(size)
        except OSError as error:
            self._error = error
            return b""

    def tell(self) -> int:
        return self._file.tell() - self._start

    def seek(self, offset: int, whence: int = SEEK_SET) -> int:
        try:
            return self._file.seek(offset + self._start * (whence == SEEK_SET), whence) - self._start
        except (OSError, ValueError, OverflowError):
            return -1  # A damaged header points outside the file; decoders cope with a refusal.

    def check(self) -> None:
        if self._error:
            raise self._error


def open_tail(tail: Tail, **options: str) -> InputContainer:
    """Open `tail` with FFmpeg. Its tags arrive as Latin-1, the one reading that cannot fail."""
    if _understates_length(tail):
        options["ignore_length"] = "1"
    tail.seek(0)
    container = av.open(
        tail,
        mode="r",
        container_options={**options, "format_whitelist": CONTAINERS, "protocol_whitelist": "none"},
        metadata_encoding="latin-1",
    )
    assert isinstance(container, InputContainer)
    return container


def _understates_length(tail: Tail) -> bool:
    """Whether a WAV's sound goes on beyond its stated end, as when the recorder lost power."""
    size = tail.seek(0, SEEK_END)
    tail.seek(0)
    if (header := tail.read(12))[:4] != b"RIFF" or header[8:] != b"WAVE":
        return False
    for _ in range(_MOST_WAV_CHUNKS):
        name, length = struct.unpack("<4sI", tail.read(8).ljust(8))
        end = tail.tell() + length
        if end + 1024 > size:  # Less than that is padding or a small tag.
            return False
        if name == b"data":
            tail.seek(end)
            after = tail.read(9)
            return not (_is_chunk(after, size - end) or _is_chunk(after[1:], size - end))
        tail.seek(end + length % 2)
    return False


def _is_chunk(header: bytes, room: int) -> bool:
    if header.startswith((b"ID3", b"APETAGEX")):
        return True
    return header[:4].strip(b" _").isalnum() and int.from_bytes(header[4:8], "little") <= room
