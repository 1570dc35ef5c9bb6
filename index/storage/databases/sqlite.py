"""A database in one file of the data folder."""

import asyncio
import sqlite3
from collections.abc import Iterable
from contextlib import AbstractAsyncContextManager, suppress
from pathlib import Path
from typing import Any

from sqlalchemy import URL, create_engine, event
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from gigprint.index.errors import StorageError
from gigprint.index.storage.databases.base import Database, Format
from gigprint.index.storage.databases.locking import write_lock

_SPACE_ADVICE = "Free some space and run the command again; what was stored is kept."
_DAMAGE_ADVICE = "Restore a copy, or move the file away and build again."
_ADVICE = {
    sqlite3.SQLITE_FULL: _SPACE_ADVICE,
    sqlite3.SQLITE_IOERR: f"The disk may be full. {_SPACE_ADVICE}",
    sqlite3.SQLITE_BUSY: "Another program holds it; try again when that has ended.",
    sqlite3.SQLITE_READONLY: "Check the permissions of the file and its folder.",
    sqlite3.SQLITE_CANTOPEN: "Check the permissions of the file and its folder, and the free space.",
    sqlite3.SQLITE_CORRUPT: _DAMAGE_ADVICE,
    sqlite3.SQLITE_NOTADB: _DAMAGE_ADVICE,
    sqlite3.SQLITE_ERROR: f"It may be damaged. {_DAMAGE_ADVICE}",  # A table or a column is missing.
}


class SqliteDatabase(Database):
    is_shared = False
    _damage_advice = _DAMAGE_ADVICE
    _begin_reading = "BEGIN"
    _begin_writing = "BEGIN IMMEDIATE"

    def __init__(self, data: Path, kind: Format) -> None:
        self.path = data / kind.file_name
        self.name = str(self.path)
        # The driver's own transactions leave out reads and DDL, so this class begins them.
        options: dict[str, Any] = {
            "connect_args": {"timeout": kind.busy_seconds, "isolation_level": None},
            "hide_parameters": True,
        }
        super().__init__(
            kind,
            create_async_engine(URL.create("sqlite+aiosqlite", database=self.name), **options),
            create_engine(URL.create("sqlite", database=self.name), **options),
        )
        for engine in (self._engine.sync_engine, self._blocking_engine):
            event.listen(engine, "connect", self._configure)

    async def open(self) -> None:
        # Tried here first: after a failed connection, aiosqlite's thread may outlive the event loop.
        try:
            await asyncio.to_thread(lambda: sqlite3.connect(self.path).close())
        except sqlite3.Error as error:
            raise self._failure(error) from error
        await super().open()

    def write_lock(self, *, wait_seconds: float) -> AbstractAsyncContextManager[None]:
        return write_lock(self.path.parent, wait_seconds=wait_seconds)

    async def size_bytes(self) -> int:
        return size_of(self.path.parent.glob(f"{self.path.name}*"))

    def empty_journal(self) -> None:
        with self._explained(), self._blocking_engine.begin() as connection:
            # It must not keep other writers waiting for a backup that is reading. The next one will do.
            patience = connection.exec_driver_sql("PRAGMA busy_timeout").scalar()
            connection.exec_driver_sql("PRAGMA busy_timeout = 20")
            try:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").close()
            finally:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {patience}")

    async def _prepare(self) -> None:
        # SQLite does not wait for this lock, and two first starts may ask for it together.
        for attempts_left in reversed(range(20)):
            try:
                async with self._transaction("PRAGMA journal_mode = WAL"):
                    return
            except StorageError:
                if not attempts_left:
                    raise
                await asyncio.sleep(0.05)

    async def _lock_for_migration(self, connection: AsyncConnection) -> None:
        """A writer has the whole file already."""

    def _failure(self, error: BaseException | None) -> StorageError:
        advice = _ADVICE.get(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF, "")
        return StorageError(f"{self.path}: {error}. {advice}".strip())

    def _configure(self, connection: Any, _record: object) -> None:
        cursor = connection.cursor()
        for pragma in ("foreign_keys = ON", "journal_size_limit = 16000000", *self._kind.pragmas):
            cursor.execute(f"PRAGMA {pragma}")
        cursor.close()


def size_of(files: Iterable[Path]) -> int:
    size = 0
    for file in files:
        with suppress(FileNotFoundError):
            size += file.stat().st_size
    return size
