"""What a user means by a path or an id: which files to read, or which tracks."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from gigprint.core.errors import AudioError, Fault
from gigprint.index.errors import NotFoundError
from gigprint.index.files.ignore import IgnoreRules
from gigprint.index.files.walk import (
    Findings,
    as_on_disk,
    composed,
    file_locations,
    find_music,
    is_folder,
    is_gone,
    location,
    sheets_in,
    walk,
)
from gigprint.index.results import Failure, Track

if TYPE_CHECKING:
    from gigprint.index.storage.catalogue import Catalogue

AnyPath = str | os.PathLike[str]


def named(path: AnyPath) -> Path:
    if not os.fspath(path):
        raise NotFoundError("The path is empty.")  # An unset variable must not mean the working folder.
    return Path(path)


def path_or_bytes(source: AnyPath | bytes) -> Path | bytes:
    return source if isinstance(source, bytes) else as_on_disk(Path(source))


def check_folder(folder: Path) -> None:
    if not is_folder(folder):
        problem = "does not exist" if is_gone(folder) else "is not a folder"
        raise NotFoundError(f"{folder} {problem}. Nothing was changed.")


def no_music(folder: Path) -> NotFoundError:
    return NotFoundError(f"{folder} holds no music. If it is a drive, is it mounted? Nothing was changed.")


def music_in(folder: Path) -> list[Path | Failure]:
    check_folder(folder)
    if not (found := find_music(folder)):
        raise no_music(folder)
    return found


def expand(paths: list[Path]) -> Findings:
    """Files as they are, and folders as the music in them."""
    found = Findings()
    for path in paths:
        if not is_folder(path):
            found.music.append(path)
            continue
        before = len(found.music) + len(found.failed)
        walk(IgnoreRules(path), found)
        if len(found.music) + len(found.failed) == before:
            found.failed.append(
                Failure(path=path, error=AudioError(Fault.EMPTY, "the folder holds no music"))
            )
    add_sheets_nearby(paths, found)
    return found


def add_sheets_nearby(paths: list[Path], found: Findings) -> None:
    """A file must be divided as it is when the folders above it are built."""
    folders = {folder for path in paths for folder in path.parents[: 1 if is_folder(path) else 2]}
    for rules in map(IgnoreRules, folders):
        sheets = {sheet for sheet in sheets_in(rules.root) if not rules.excludes(sheet)} - found.sheets
        found.sheets |= sheets
        found.sheets_nearby |= sheets
    stems = {path.with_suffix("") for path in paths if path.name}
    found.sheets_nearby -= {sheet for sheet in found.sheets_nearby if sheet.with_suffix("") in stems}


def tracks_under(folder: Path, tracks: list[Track]) -> list[Track]:
    """By the name that a track was found under, or by where the links in that name lead."""
    locations = file_locations(track.path for track in tracks)
    return [t for t in tracks if t.path.is_relative_to(folder) or locations[t.path].is_relative_to(folder)]


def in_order(tracks: Iterable[Track]) -> list[Track]:
    return sorted(tracks, key=lambda track: (track.artist.casefold(), track.title.casefold(), track.id))


def tracks_named(target: int | AnyPath, tracks: list[Track]) -> list[Track]:
    if isinstance(target, int):
        found = [track for track in tracks if track.id == target]
    elif not os.fspath(target):
        found = []  # An unset shell variable must not mean the working folder.
    else:
        # A build stores what it reached through a linked folder under the link's name.
        path = Path(target).absolute()
        found = (
            [track for track in tracks if track.path == path]
            or tracks_under(path, tracks)
            or tracks_under(location(path), tracks)
            or [t for t in tracks if Path(composed(t.path)).is_relative_to(composed(location(path)))]
        )
    if not found:
        raise NotFoundError(f'The library has no track "{target}". See them all with: gigprint index list')
    return found


async def tracks_meant(targets: Iterable[int | AnyPath], catalogue: "Catalogue") -> list[Track]:
    """As `tracks_named`, but only a folder or a path through a link takes a look at all the tracks."""
    tracks: list[Track] = []
    meant: list[Track] = []
    for target in targets:
        if entry := await catalogue.entry(target if isinstance(target, int) else Path(target).absolute()):
            meant.append(entry.track)
        else:
            tracks = tracks or in_order(await catalogue.tracks())
            meant += tracks_named(target, tracks)
    return list(dict.fromkeys(meant))
