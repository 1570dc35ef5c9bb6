"""Make a backup while a bot and a build go on writing."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from gigprint.backups import archive
from gigprint.backups.archive import BackupError
from gigprint.bot.handlers.uploads import FOLDER_NAME
from gigprint.bot.store.inbox import ANSWERED
from gigprint.bot.store.schema import BOT
from gigprint.database_files import count, is_blank, reading, verify
from gigprint.index.errors import NewerLibraryError
from gigprint.index.files.walk import is_database
from gigprint.index.storage.databases.base import DamagedError, Format
from gigprint.index.storage.schema import LIBRARY
from gigprint.moving.to_sqlite import export

_PAGES_PER_STEP = 4096


@dataclass(frozen=True)
class Saved:
    tracks: int
    uploads: int
    size_bytes: int


async def back_up(data: Path, target: Path, *, force: bool = False, database_url: str | None = None) -> Saved:
    uploads = (data / FOLDER_NAME).resolve()
    if is_database(target) or target.resolve().is_relative_to(uploads):
        raise BackupError(f"{target} would pass for a part of a library. Choose a name such as backup.zip.")
    _check_free(target, force)
    try:
        # Beside the target, since only a rename within one file system is atomic.
        with TemporaryDirectory(prefix=".gigprint-backup-", dir=target.parent) as scratch:
            library, draft = (
                await _snapshot(data, database_url, LIBRARY, Path(scratch)),
                Path(scratch, "draft"),
            )
            if library is None:
                if database_url:
                    raise BackupError("The database in GIGPRINT_DATABASE_URL holds no library.")
                raise BackupError(f"{data} holds no library. Name its folder with --data.")
            with reading(library) as database:
                tracks = count(database, "tracks")
            copies = [library]
            if bot := await _snapshot(data, database_url, BOT, Path(scratch)):
                _empty_inbox(bot)
                copies.append(bot)
            # Listed last: an upload is on disk before its track is in the library.
            members = [*((copy.name, copy) for copy in copies), *_uploads_in(uploads)]
            archive.write(draft, members, uploads_folder=uploads)
            files = archive.verify(draft).files
            _check_free(target, force)
            return Saved(tracks, len(files) - len(copies), draft.replace(target).stat().st_size)
    except (OSError, sqlite3.Error) as error:
        raise BackupError(
            f"{target} was not written: {error}. Check the free space and the permissions."
        ) from error


def _check_free(target: Path, force: bool) -> None:
    if not target.parent.is_dir():
        raise BackupError(f"The folder {target.parent} does not exist.")
    if target.exists() and not target.is_file():
        raise BackupError(f"{target} is not a file. Name one, such as backup.zip.")
    if os.path.lexists(target) and not force:
        raise BackupError(f"{target} exists. Choose another name, or replace it with --force.")


async def _snapshot(data: Path, database_url: str | None, kind: Format, scratch: Path) -> Path | None:
    if database_url:
        return await export(database_url, kind, scratch)
    source, copy = data / kind.file_name, scratch / kind.file_name
    if not source.exists():
        return None
    try:
        with reading(source) as live, closing(sqlite3.connect(copy)) as destination:
            if is_blank(live):
                return None
            # In steps, so that Ctrl-C is heard. The open transaction keeps them all at one moment.
            live.backup(destination, pages=_PAGES_PER_STEP, progress=lambda *_: None)
        with reading(copy) as database:
            verify(database, kind)
    except DamagedError as error:
        raise BackupError(f"{source} is damaged: {error}. No backup was made.") from error
    except NewerLibraryError as error:
        raise BackupError(f"{error} Upgrade gigprint to back it up.") from error
    return copy


def _empty_inbox(copy: Path) -> None:
    """The live bot answers what waits. The ids stay, so that a repeated update is still known."""
    with closing(sqlite3.connect(copy, isolation_level=None)) as database:
        # With no log, a full disk fails here and not silently on closing.
        database.execute("PRAGMA journal_mode = DELETE")
        columns = {name for _, name, *_ in database.execute("PRAGMA table_info(inbox)")}  # Of any format.
        changes = ", ".join(f"{name} = :{name}" for name in ANSWERED if name in columns)
        database.execute(f"UPDATE inbox SET {changes} WHERE payload IS NOT NULL", ANSWERED)
        database.execute("VACUUM")  # Or the messages would linger in free pages.


def _uploads_in(uploads: Path) -> Iterator[tuple[str, Path]]:
    def unless_gone(error: OSError) -> None:
        if not isinstance(error, FileNotFoundError):
            raise error

    for parent, _, names in os.walk(uploads, onerror=unless_gone):
        for path in (Path(parent, name) for name in sorted(names)):
            is_draft = path.parent == uploads and path.suffix == ".part"
            if path.is_file() and not is_draft:
                yield f"{FOLDER_NAME}/{path.relative_to(uploads).as_posix()}", path
