"""Find where sound starts in a file that decoders gave up on. No healthy file comes this way."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import BinaryIO

SEARCHED_BYTES = 8 << 20

_MOST_STARTS = 3
_OGG_FIRST_PAGE = b"OggS\0\2"
_CONTAINER = re.compile(
    _OGG_FIRST_PAGE + rb"|fLaC[\0\x80]\0\0\x22|RIFF....WAVE|FORM....AIF[FC]|\0\0\0.ftyp"
    rb"|\x30\x26\xb2\x75\x8e\x66\xcf\x11|\x1a\x45\xdf\xa3",
    re.DOTALL,
)

_MP3_SYNC = re.compile(rb"\xff(?=[\xe2\xe3\xf2\xf3\xfa\xfb])")
_MP3_RUN_FRAMES = 8  # Junk holds single headers by chance, but not so many that follow each other.
_MPEG1_KBITS = (0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 0)
_MPEG2_KBITS = (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0)
_MPEG1_RATES = (44_100, 48_000, 32_000, 0)


def likely_starts(file: BinaryIO) -> Iterator[int]:
    """Where sound may begin behind junk, a broken tag or a tag that its format does not expect."""
    file.seek(0)
    head = file.read(SEARCHED_BYTES)
    yield from (found.start() for found in islice(_CONTAINER.finditer(head, 1), _MOST_STARTS))
    syncs = (found.start() for found in _MP3_SYNC.finditer(head))
    yield from islice((start for start in syncs if _starts_mp3(head, start)), 1)


def next_ogg_link(file: BinaryIO, start: int, stop: int) -> int | None:
    """Where the next song of a chained Ogg begins between two positions, if one does."""
    position = file.tell()
    start = max(start, stop - SEARCHED_BYTES)
    file.seek(start)
    found = file.read(max(0, stop - start)).find(_OGG_FIRST_PAGE)
    file.seek(position)
    return start + found if found >= 0 else None


def _starts_mp3(data: bytes, position: int) -> bool:
    for _ in range(_MP3_RUN_FRAMES):
        if not (length := _mp3_frame_bytes(data[position : position + 3])):
            return False
        position += length
    return True


def _mp3_frame_bytes(header: bytes) -> int:
    """The length of the Layer III frame that starts with these three bytes, or 0 if none does."""
    if len(header) < 3 or not _MP3_SYNC.match(header):
        return 0
    halvings = {3: 0, 2: 1, 0: 2}[header[1] >> 3 & 3]  # MPEG-2 and 2.5 divide MPEG-1's rates.
    kbits = (_MPEG2_KBITS if halvings else _MPEG1_KBITS)[header[2] >> 4]
    rate = _MPEG1_RATES[header[2] >> 2 & 3] >> halvings
    if not (kbits and rate):
        return 0
    return (72_000 if halvings else 144_000) * kbits // rate + (header[2] >> 1 & 1)
