"""Parse a cue sheet as rippers and people write it."""

import re
from dataclasses import dataclass, field

from gigprint.core.audio.embedded import Chapter
from gigprint.core.audio.tags import Tags, cleaned, tidy

LARGEST_SHEET_BYTES = 1 << 20
MOST_SONGS = 999

_FRAMES_PER_SECOND = 75
_COMMAND = re.compile(r"(?:REM\s+(?=GENRE\b))?([A-Z]+)[\s=:]*(.*)", re.IGNORECASE)
_INDEX = re.compile(r'(\d{1,2})\s+"?(\d{1,4}):(\d{1,2})(?::(\d{1,2})|[.,](\d{1,3}))?"?(?:\s.*)?')
_FILE_TYPES = {"WAVE", "WAV", "MP3", "AIFF", "FLAC", "APE", "WV", "OGG", "MP4", "AAC", "BINARY", "MOTOROLA"}
_CLOSING_QUOTES = {'"': '"', "'": "'", "“": "”", "„": "“"}


class CueError(ValueError):
    """The message says what is wrong with the sheet."""


@dataclass
class _Track:
    line: int
    is_audio: bool
    fields: dict[str, str] = field(default_factory=dict)
    indexes: dict[int, tuple[str, float]] = field(default_factory=dict)  # The file, and the time in it.


def parse_cue(text: str) -> dict[str, list[Chapter]]:
    """The songs of each file, by the name that the sheet has for it.

    A song begins at its index 1, as players count. Its pregap ends the song before it, and may lie
    in another file.
    """
    album: dict[str, str] = {}
    tracks: list[_Track] = []
    file = ""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1):
        if not (found := _COMMAND.fullmatch(line.strip())):
            continue
        command, value = found[1].upper(), found[2]
        if command == "FILE":
            *name, kind = value.rsplit(maxsplit=1) or [""]
            has_type = name and (kind.upper() in _FILE_TYPES or name[0].endswith('"'))
            file = _unquoted(name[0] if has_type else value)
        elif command == "TRACK":
            tracks.append(_Track(number, is_audio=not re.search("MODE|CDI", value.upper())))
        elif command == "INDEX" and tracks:
            index, seconds = _index(value, number)
            tracks[-1].indexes.setdefault(index, (file, seconds))
        elif command in ("TITLE", "PERFORMER", "GENRE"):
            (tracks[-1].fields if tracks else album)[command] = _unquoted(value)
    return _songs([track for track in tracks if track.is_audio], album)


def _songs(tracks: list[_Track], album: dict[str, str]) -> dict[str, list[Chapter]]:
    if not 0 < len(tracks) <= MOST_SONGS:
        raise CueError(f"it has over {MOST_SONGS} tracks" if tracks else "it has no audio track")
    shared = cleaned(Tags("", *(album.get(key, "") for key in ("PERFORMER", "GENRE", "TITLE"))))
    files: dict[str, list[Chapter]] = {}
    for track in tracks:
        if not (start := track.indexes.get(1) or track.indexes.get(0)):
            raise CueError(f"the track on line {track.line} has no INDEX 01")
        songs = files.setdefault(start[0], [])
        if songs and start[1] <= songs[-1].start_seconds:
            raise CueError(f"the track on line {track.line} does not begin after the one before it")
        own = cleaned(Tags(*(track.fields.get(key, "") for key in ("TITLE", "PERFORMER", "GENRE"))))
        songs.append(Chapter(start[1], own.or_else(shared)))
    return files


def _index(value: str, line: int) -> tuple[int, float]:
    if not (found := _INDEX.fullmatch(value)) or int(found[3]) >= 60:
        raise CueError(f'line {line} has "INDEX {tidy(value)[:40]}", where INDEX 01 mm:ss:ff is expected')
    fraction = int(found[4]) / _FRAMES_PER_SECOND if found[4] else float(f"0.{found[5] or 0}")
    return int(found[1]), 60 * int(found[2]) + int(found[3]) + fraction


def _unquoted(value: str) -> str:
    """The format has no escapes, so quotes inside stay."""
    if len(value) > 1 and value[-1] == _CLOSING_QUOTES.get(value[0]):
        return value[1:-1]
    return value[1:] if value.startswith('"') and value.count('"') == 1 else value
