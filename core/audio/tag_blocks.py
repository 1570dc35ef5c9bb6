"""The three things in a file's tags that neither tinytag nor FFmpeg hands over."""

import struct
from io import SEEK_CUR, SEEK_END
from typing import BinaryIO

_LARGEST_APE_BYTES = 32 << 20  # It may hold covers.
_ID3V1_BYTES = 128
_ID3_ENCODINGS = ("latin-1", "utf-16", "utf-16-be", "utf-8")
_FLAC_CUE_SHEET = 5


def ape_items(file: BinaryIO) -> dict[str, str]:
    """The text items of an APE tag at the file's end, as Latin-1."""
    end = file.seek(0, SEEK_END)
    if _read_at(file, end - _ID3V1_BYTES, 3) == b"TAG":
        end -= _ID3V1_BYTES
    if (lyrics := _read_at(file, end - 15, 15)).endswith(b"LYRICS200"):
        end -= 15 + int(lyrics[:6])
    if not (footer := _read_at(file, end - 32, 32)).startswith(b"APETAGEX"):
        return {}
    size, count = struct.unpack_from("<II", footer, 12)
    data = _read_at(file, end - size, size - 32) if 32 < size <= _LARGEST_APE_BYTES else b""
    items, position = {}, 0
    while count and (name_end := data.find(b"\0", position + 8)) > 0:
        length, flags = struct.unpack_from("<II", data, position)
        name, position, count = data[position + 8 : name_end], name_end + 1 + length, count - 1
        if not flags & 0b110:
            items[name.decode("latin-1")] = data[name_end + 1 : position].decode("latin-1")
    return items


def id3_genre(file: BinaryIO) -> str:
    """As it is written. Both libraries reduce "(12)Tango" to the genre with that number."""
    if not (header := _read_at(file, 0, 10)).startswith(b"ID3"):
        return ""
    version, end = header[3], 10 + _seven_bit_number(header[6:])
    width = 3 if version == 2 else 4
    while file.tell() < end and (frame := file.read(6 if version == 2 else 10)).strip(b"\0"):
        written = frame[width : 2 * width]
        size = _seven_bit_number(written) if version == 4 else int.from_bytes(written)
        if frame[:width] in (b"TCON", b"TCO"):
            data = file.read(min(size, 1024))
            return data[1:].decode(_ID3_ENCODINGS[data[0]], "replace").strip("\0")
        file.seek(size, SEEK_CUR)
    return ""


def flac_track_starts(file: BinaryIO) -> list[float]:
    """Each song's index 1 in a FLAC's binary cue sheet. FFmpeg's chapters begin with the pregaps."""
    if not (head := _read_at(file, 0, 21)).startswith(b"fLaC"):
        return []
    rate, is_last = int.from_bytes(head[18:]) >> 4, False
    file.seek(4)
    while not is_last and len(header := file.read(4)) == 4:
        is_last, size = header[0] > 127, int.from_bytes(header[1:])
        if header[0] & 127 == _FLAC_CUE_SHEET:
            return [sample / rate for sample in _first_samples(file.read(size))]
        file.seek(size, SEEK_CUR)
    return []


def _first_samples(block: bytes) -> list[int]:
    samples, position = [], 396
    for _ in range(block[395]):
        offset, flags, count = struct.unpack_from(">Q13xB13xB", block, position)
        points = struct.iter_unpack(">QB3x", block[position + 36 : position + 36 + 12 * count])
        samples += [offset + within for within, number in points if number == 1 and flags < 128]
        position += 36 + 12 * count
    return samples


def _read_at(file: BinaryIO, position: int, size: int) -> bytes:
    if position < 0:
        return b""
    file.seek(position)
    return file.read(size)


def _seven_bit_number(data: bytes) -> int:
    return sum((byte & 127) << 7 * place for place, byte in enumerate(reversed(data)))
