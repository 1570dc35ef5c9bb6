"""Find which audio file each cue sheet is about. What a sheet calls its file is often out of date."""

import hashlib
import os
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import IntEnum, auto
from pathlib import Path

from gigprint.core.audio.cue import LARGEST_SHEET_BYTES, CueError, parse_cue
from gigprint.core.audio.embedded import Chapter
from gigprint.core.audio.file_names import stem
from gigprint.core.audio.mojibake import decode_text
from gigprint.core.audio.sources import open_source
from gigprint.core.errors import AudioError
from gigprint.index.results import Notice

MediaIn = Callable[[Path], list[str]]


class _Link(IntEnum):
    """What ties a sheet to a file, the surest first."""

    NAME = auto()
    STEM = auto()
    SHEETS_OWN_NAME = auto()
    ONLY_FILE = auto()


@dataclass(frozen=True)
class Sheet:
    """What one sheet says of one file."""

    path: Path
    songs: list[Chapter]

    @property
    def digest(self) -> str:
        return hashlib.sha256(ascii(self.songs).encode()).hexdigest()


def match_sheets(
    sheets: Iterable[Path], media_in: MediaIn, code_page: str | None
) -> tuple[dict[Path, Sheet], list[Notice]]:
    """Each audio file's sheet, and the sheets that cannot be used. No file that a sheet names is opened."""
    claims: dict[Path, list[tuple[_Link, bool, Sheet]]] = defaultdict(list)
    problems = []
    for path in sorted(sheets):
        try:
            text, is_unicode = _read(path, media_in(path.parent), code_page)
            files = parse_cue(text)
        except (AudioError, CueError) as error:
            problems.append(Notice(path=path, reason=f"the cue sheet was not used: {error}"))
            continue
        lost = []
        for name, songs in files.items():
            link, audio = _files_meant(path, name, media_in, is_only_file=len(files) == 1)
            if link == _Link.ONLY_FILE and len(songs) == 1:  # Too little to go by.
                audio = []
            lost += [] if audio else [name]
            for file in audio:
                claims[file].append((link, not is_unicode, Sheet(path, songs)))
        if lost:
            more = f" and {len(lost) - 1} more" if lost[1:] else ""
            reason = f'the cue sheet names a file that is not there: "{lost[0][:200]}"{more}'
            problems.append(Notice(path=path, reason=reason))
    return {file: min(own, key=lambda claim: claim[:2])[2] for file, own in claims.items()}, problems


def _read(path: Path, neighbours: list[str], code_page: str | None) -> tuple[str, bool]:
    """With whether it is in UTF-8. Rippers often leave two sheets that differ only in that."""
    with open_source(path) as file:
        data = file.read(LARGEST_SHEET_BYTES + 1)
    if len(data) > LARGEST_SHEET_BYTES:
        raise CueError("it is over 1 MiB")
    text = decode_text(data, names=" ".join([*path.parts[-3:], *neighbours]), expected=code_page)
    return text, text.encode(errors="replace") in data


def _files_meant(
    sheet: Path, name: str, media_in: MediaIn, *, is_only_file: bool
) -> tuple[_Link, list[Path]]:
    *folders, wanted = name.replace("\\", "/").replace("\0", "").split("/")
    here = sheet.parent
    # A sheet may lie above its discs' folders, or in one of its own below the audio.
    places = [here, *([here.parent] if folders == [".."] or not media_in(here) else [])]
    if folders and folders[-1] not in ("", ".", ".."):
        places[:0] = [here / one for one in _subfolders(here) if _folded(one) == _folded(folders[-1])]
    tests: dict[_Link, Callable[[str], bool]] = {
        _Link.STEM: lambda file: _folded(stem(file)) in (_folded(stem(wanted)), _folded(wanted)),
        _Link.SHEETS_OWN_NAME: lambda file: (
            is_only_file and _folded(sheet.stem) in (_folded(stem(file)), _folded(file))
        ),
    }
    for link, is_meant in tests.items():
        for place in places:
            if files := [file for file in media_in(place) if is_meant(file)]:
                is_named = _folded(wanted) in map(_folded, files)
                return _Link.NAME if is_named else link, [place / file for file in files]
    is_alone = is_only_file and len(media_in(here)) == 1
    return _Link.ONLY_FILE, [here / file for file in media_in(here) if is_alone]


def _subfolders(folder: Path) -> list[str]:
    return next(os.walk(folder), ("", [], []))[1]


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
