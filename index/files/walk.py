"""Find the music in a folder, and pass over what lies around it."""

import os
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from gigprint.core.errors import AudioError
from gigprint.index.files.ignore import IgnoreRules
from gigprint.index.results import Failure, Notice

_AUDIO_SUFFIXES = """
    aac ac3 aif aifc aiff alac amr ape au caf dff dsf dts flac m4a m4b m4p mka mp1 mp2 mp3 mpc oga ogg
    oma opus ra shn snd spx tak tta voc w64 wav wave weba wma wv
"""
_VIDEO_SUFFIXES = "3g2 3gp asf avi flv m2ts m4v mkv mov mp4 mpeg mpg mts ogv rm ts vob webm wmv"
_TUNE_SUFFIXES = "kar mid midi rmi"
_MEDIA_SUFFIXES = frozenset(
    f".{end}" for end in f"{_AUDIO_SUFFIXES} {_VIDEO_SUFFIXES} {_TUNE_SUFFIXES}".split()
)

_MEDIA_SIGNATURE = re.compile(
    rb"ID3|OggS|fLaC|(RIFF|RF64)....(WAVE|AVI )|FORM....AIF|\.snd|caff|MAC |wvpk|#!AMR|MThd"
    rb"|....ftyp(?!hei|mif|avi)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|\xff[\xe2\xe3\xf1-\xf3\xf9-\xfd]",
    re.DOTALL,
)

_DATABASE = re.compile(r".*\.sqlite3(-wal|-shm|-journal)?")


@dataclass
class Findings:
    music: list[Path] = field(default_factory=list)
    sheets: set[Path] = field(default_factory=set)
    sheets_nearby: set[Path] = field(default_factory=set)  # Those of `sheets` that nobody asked for.
    failed: list[Failure] = field(default_factory=list)
    ignored: list[Notice] = field(default_factory=list)
    problems: list[Notice] = field(default_factory=list)


def as_on_disk(path: Path) -> Path:
    """Keyboards type "ö" as one character, and macOS has long stored it as two."""
    if str(path).isascii() or path.parent == path or os.path.lexists(path):
        return path
    folder, wanted = as_on_disk(path.parent), composed(path.name)
    if os.path.lexists(folder / path.name):
        return folder / path.name
    return folder / next((name for name in _names_in(folder) if composed(name) == wanted), path.name)


def composed(name: str | Path) -> str:
    return unicodedata.normalize("NFC", str(name))


def location(path: Path) -> Path:
    """A path without the links in its folders. A linked file keeps its own name."""
    path = as_on_disk(path)
    if is_folder(path):
        return Path(os.path.realpath(path))
    return Path(os.path.realpath(path.parent)) / path.name


def file_locations(files: Iterable[Path]) -> dict[Path, Path]:
    """The `location` of many files, resolving each folder once."""
    real = cache(os.path.realpath)
    return {file: Path(real(file.parent), file.name) for file in files}


def is_database(path: Path) -> bool:
    """Never open one: closing it drops SQLite's locks, and another program then deletes its log."""
    return bool(_DATABASE.fullmatch(path.name))


def is_folder(path: Path) -> bool:
    return os.path.isdir(path)  # noqa: PTH112  # `Path.is_dir` raises where it may not look.


def is_named_as_media(path: Path) -> bool:
    return path.suffix.lower() in _MEDIA_SUFFIXES


def is_gone(path: Path) -> bool:
    """Only a clear "no such file" counts: a failing or forbidden disk may come back."""
    try:
        path.stat()
    except OSError as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError)
    return False


def media_names(folder: Path) -> list[str]:
    names = (name for name in _names_in(folder) if not name.startswith("._"))
    return sorted(name for name in names if is_named_as_media(Path(name)))


def sheets_in(folder: Path) -> list[Path]:
    return [folder / name for name in _names_in(folder) if _is_sheet(name)]


def find_music(folder: Path) -> list[Path | Failure]:
    walk(IgnoreRules(folder), found := Findings())
    return [*found.music, *found.failed]


def walk(rules: IgnoreRules, found: Findings) -> None:
    """Add every file that is named like music or starts like it, following links but not in circles."""
    folder = rules.root

    def is_wanted(path: Path, *, is_folder: bool) -> bool:
        if reason := rules.reason(path, is_folder=is_folder):
            found.ignored.append(Notice(path=path, reason=reason))
        return not reason

    root = location(folder)
    seen: set[Path] = set()
    errors: list[OSError] = []
    for parent, subfolders, names in os.walk(folder, onerror=errors.append, followlinks=True):
        real = Path(os.path.realpath(parent))
        # A link back into the folder finds nothing new, and a link above it finds all its neighbours.
        leads_back = real != root / os.path.relpath(parent, folder) and (
            real.is_relative_to(root) or root.is_relative_to(real)
        )
        if leads_back or real in seen:
            subfolders.clear()
            continue
        seen.add(real)
        subfolders[:] = [name for name in sorted(subfolders) if is_wanted(Path(parent, name), is_folder=True)]
        for path in (Path(parent, name) for name in sorted(names)):
            if _is_sheet(path.name):
                if is_wanted(path, is_folder=False):
                    found.sheets.add(path)
            elif (is_named_as_media(path) or _starts_as_media(path)) and is_wanted(path, is_folder=False):
                found.music.append(path)
    found.failed += [Failure(path=Path(e.filename), error=AudioError.unreadable(e)) for e in errors]
    found.problems += rules.problems


def _is_sheet(name: str) -> bool:
    return name.lower().endswith(".cue") and not name.startswith("._")


def _names_in(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208  # Names are all that is needed, of thousands of files.
    except (OSError, ValueError):
        return []


def _starts_as_media(path: Path) -> bool:
    try:
        if is_database(path) or not path.is_file():
            return False
        with path.open("rb") as file:
            return bool(_MEDIA_SIGNATURE.match(file.read(16)))
    except OSError:
        return False
