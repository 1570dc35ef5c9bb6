"""Which tracks' files are still there, which were deleted, and which lie on a drive that is not mounted."""

import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path

from gigprint.index.files.ignore import is_in_bin
from gigprint.index.files.walk import is_gone
from gigprint.index.results import Match, Track

_LEFT_BY_DESKTOPS = ("desktop.ini", "thumbs.db", "lost+found", "@eadir")


def gone_among(tracks: Iterable[Track]) -> list[Track]:
    return [track for track in tracks if is_gone(track.path) and not _is_behind_dead_link(track.path)]


def possible_mount_points(gone: Iterable[Path]) -> dict[Path, Path]:
    """For each gone file that may only be unmounted, the empty folder at which its path now ends.

    A deleted album takes its folder with it, or leaves its cover. A drive leaves a folder with nothing in it.
    """
    exists, is_empty = cache(os.path.isdir), cache(_is_empty)
    ends = {path: next(filter(exists, path.parents)) for path in gone}
    return {path: folder for path, folder in ends.items() if is_empty(folder)}


def with_real_file(match: Match) -> Match:
    """Name an equally long copy in place of a track whose file is gone or lies in a bin."""
    if match.copies and not _is_real(match.track):
        for copy in match.copies:
            if copy.seconds == match.track.seconds and _is_real(copy):
                others = tuple(match.track if other is copy else other for other in match.copies)
                return replace(match, track=copy, copies=others)
    return match


def _is_real(track: Track) -> bool:
    return not (is_in_bin(track.path) or is_gone(track.path))


def _is_behind_dead_link(path: Path) -> bool:
    """As the files of a linked drive are while it is not mounted."""
    return any(is_gone(folder) and folder.is_symlink() for folder in path.parents)


def _is_empty(folder: Path) -> bool:
    try:
        names = [path.name for path in folder.iterdir()]
    except OSError:
        return True
    return all(name.startswith(".") or name.lower() in _LEFT_BY_DESKTOPS for name in names)
