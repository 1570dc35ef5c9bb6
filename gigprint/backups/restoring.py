"""Unpack and check a backup apart from the library, and only then change the two over."""

import os
import re
import sqlite3
import sys
import time
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp

from gigprint.backups import archive
from gigprint.backups.archive import BackupError
from gigprint.bot.handlers.uploads import FOLDER_NAME
from gigprint.bot.store.schema import BOT
from gigprint.bot.store.store import serving_lock
from gigprint.database_files import JOURNALS, TABLES, count, reading, verify
from gigprint.index.errors import NewerLibraryError
from gigprint.index.storage.databases.base import DamagedError, Format
from gigprint.index.storage.databases.locking import write_lock
from gigprint.index.storage.schema import LIBRARY

# The library comes in last, so a folder that has it has the rest.
_CONTENTS = (FOLDER_NAME, BOT.file_name, LIBRARY.file_name)
# SQLite would replay an old database's log into the new one.
_LEFTOVERS = tuple(kind.file_name + suffix for kind in TABLES for suffix in JOURNALS)


@dataclass(frozen=True)
class Restored:
    tracks: int
    created: str
    kept_aside: Path | None


async def restore(source: Path, data: Path, *, force: bool = False) -> Restored:
    # On the data folder's file system, which is not made for a backup that turns out bad.
    nearest = next(folder for folder in (data, *data.parents) if folder.exists())
    try:
        with TemporaryDirectory(prefix=".gigprint-restore-", dir=nearest) as scratch:
            staged = Path(scratch)
            manifest = archive.extract(source, staged)
            for kind in TABLES:
                if kind.file_name in manifest.files:
                    _prepare(staged, kind, source)
            tracks = _move_uploads(staged, manifest.uploads_folder, data.resolve() / FOLDER_NAME)
            data.mkdir(parents=True, exist_ok=True)
            with serving_lock(data):
                async with write_lock(data, wait_seconds=0):
                    _hand_over([*staged.rglob("*"), *data.glob("*.lock")], data)
                    if _present(data, _CONTENTS) and not force:
                        raise BackupError(
                            f"{data} holds a library. --force replaces it and keeps the old files aside."
                        )
                    return Restored(tracks, manifest.created, _change_over(staged, data))
    except (OSError, sqlite3.Error) as error:
        raise BackupError(
            f"Nothing was restored into {data}: {error}. Check the free space and the permissions."
        ) from error


def _prepare(staged: Path, kind: Format, source: Path) -> None:
    path = staged / kind.file_name
    try:
        with reading(path) as database:
            verify(database, kind)
    except DamagedError as error:
        raise BackupError(f"{source} is damaged: in {kind.file_name}, {error}.") from error
    except NewerLibraryError as error:
        raise BackupError(f"In {source}, {error} Upgrade gigprint to restore it.") from error
    if kind is BOT:
        path.chmod(0o600)
    # Only a migration would set this, and without it a writer holds up every reader.
    with closing(sqlite3.connect(path)) as database:
        database.execute("PRAGMA journal_mode = WAL")


def _move_uploads(staged: Path, old: str, new: Path) -> int:
    """Point the uploaded tracks to their new place. Gives the number of all tracks."""
    inside = re.compile(re.escape(old) + r"(?:[/\\](.*))?", re.DOTALL)  # The backup may be from Windows.
    with closing(sqlite3.connect(staged / LIBRARY.file_name)) as database:
        for table in ("tracks", "folders"):
            for (path,) in database.execute(f"SELECT path FROM {table}").fetchall():
                if found := inside.fullmatch(os.fsdecode(path)):
                    moved = os.fsencode(new.joinpath(*re.split(r"[/\\]", found[1] or "")))
                    database.execute(f"UPDATE OR IGNORE {table} SET path = ? WHERE path = ?", (moved, path))
        database.commit()
        database.execute("PRAGMA wal_checkpoint(TRUNCATE)")  # On closing, a full disk would go unnoticed.
        return count(database, "tracks")


def _hand_over(paths: list[Path], data: Path) -> None:
    """What root restores must stay usable by the account that the bot runs as."""
    if sys.platform != "win32" and os.geteuid() == 0:
        owner = data.stat()
        for path in paths:
            os.lchown(path, owner.st_uid, owner.st_gid)


def _change_over(staged: Path, data: Path) -> Path | None:
    aside, moves = None, []
    if old := _present(data, (*reversed(_CONTENTS), *_LEFTOVERS)):
        aside = Path(mkdtemp(prefix=time.strftime("before-restore-%Y%m%d-%H%M%S-"), dir=data))
        moves = [(data / name, aside / name) for name in old]
    moves += [(staged / name, data / name) for name in _present(staged, _CONTENTS)]
    begun = []
    try:
        for origin, destination in moves:
            begun.append((origin, destination))
            origin.rename(destination)
    except BaseException:
        for origin, destination in reversed(begun):
            if not os.path.lexists(origin):
                destination.rename(origin)
        if aside:
            aside.rmdir()
        raise
    return aside


def _present(folder: Path, names: tuple[str, ...]) -> list[str]:
    return [name for name in names if os.path.lexists(folder / name)]
