"""Find the music in a folder, and pass over what lies around it."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

from gigprint.core.errors import AudioError
from gigprint.index.results import Failure

_AUDIO_SUFFIXES = """
    aac ac3 aif aifc aiff alac amr ape au caf dff dsf dts flac m4a m4b m4p mka mp1 mp2 mp3 mpc oga ogg
    oma opus ra shn snd spx tak tta voc w64 wav wave weba wma wv
"""
_VIDEO_SUFFIXES = "3g2 3gp asf avi flv m2ts m4v mkv mov mp4 mpeg mpg mts ogv rm ts vob webm wmv"
_MEDIA_SUFFIXES = frozenset(f".{suffix}" for suffix in (_AUDIO_SUFFIXES + _VIDEO_SUFFIXES).split())

_MEDIA_SIGNATURE = re.compile(
    rb"ID3|OggS|fLaC|(RIFF|RF64)....(WAVE|AVI )|FORM....AIF|\.snd|caff|MAC |wvpk|#!AMR"
    rb"|....ftyp(?!hei|mif|avi)|\x1a\x45\xdf\xa3|\x30\x26\xb2\x75|\xff[\xe2\xe3\xf1-\xf3\xf9-\xfd]",
    re.DOTALL,
)

# Bins, and the thumbnails that file servers keep.
_SYSTEM_FOLDERS = re.compile(
    r"\.Trash.*|\.AppleDouble|\.git|\$RECYCLE\.BIN|#recycle|@eaDir|__MACOSX|lost\+found"
)
_NOT_YET_MUSIC = re.compile(r"\._.*|.*\.(part|crdownload|!qb|!ut)", re.IGNORECASE)
_DATABASE = re.compile(r".*\.sqlite3(-wal|-shm|-journal)?")


def location(path: Path) -> Path:
    """A path without the links in its folders. A linked file keeps its own name."""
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


def is_behind_dead_link(path: Path) -> bool:
    """As the files of a linked drive are while it is not mounted."""
    return any(is_gone(folder) and folder.is_symlink() for folder in path.parents)


def find_music(folder: Path) -> Iterator[Path | Failure]:
    """Every file that is named like music or starts like it, following links but not in circles."""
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
        subfolders[:] = sorted(name for name in subfolders if not _SYSTEM_FOLDERS.fullmatch(name))
        for path in (Path(parent, name) for name in sorted(names) if not _NOT_YET_MUSIC.fullmatch(name)):
            if is_named_as_media(path) or _starts_as_media(path):
                yield path
    for error in errors:
        yield Failure(path=Path(error.filename), error=AudioError.unreadable(error))


def _starts_as_media(path: Path) -> bool:
    try:
        if is_database(path) or not path.is_file():
            return False
        with path.open("rb") as file:
            return bool(_MEDIA_SIGNATURE.match(file.read(16)))
    except OSError:
        return False
