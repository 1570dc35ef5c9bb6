"""Open an SQLite file, bring it to today's schema, and run transactions on it."""

import asyncio
import re
import sqlite3
from collections.abc import AsyncIterator, Callable, Coroutine, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import URL, Connection, create_engine, event, inspect, text
from sqlalchemy.exc import DBAPIError, IntegrityError
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from index.errors import NewerLibraryError, StorageError

_Result = TypeVar("_Result")

_REVISION = text("SELECT version_num FROM alembic_version")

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


class DamagedError(Exception):
    """Raised inside a transaction that read nonsense. It leaves it as a `StorageError`."""


@dataclass(frozen=True)
class Format:
    """One kind of database in the data folder."""

    file_name: str
    revision: str
    migrations: Path
    busy_seconds: float
    pragmas: tuple[str, ...] = ()


class Database:
    def __init__(self, data: Path, kind: Format) -> None:
        self.path = data / kind.file_name
        self._kind = kind
        # The driver's own transactions leave out reads and DDL, so this class begins them.
        options: dict[str, Any] = {
            "connect_args": {"timeout": kind.busy_seconds, "isolation_level": None},
            "hide_parameters": True,
        }
        self._engine = create_async_engine(URL.create("sqlite+aiosqlite", database=str(self.path)), **options)
        self._blocking_engine = create_engine(URL.create("sqlite", database=str(self.path)), **options)
        for engine in (self._engine.sync_engine, self._blocking_engine):
            event.listen(engine, "connect", self._configure)

    async def open(self) -> None:
        # Tried here first: after a failed connection, aiosqlite's thread may outlive the event loop.
        try:
            await asyncio.to_thread(lambda: sqlite3.connect(self.path).close())
        except sqlite3.Error as error:
            raise self._failure(error) from error
        async with self.reading() as connection:
            revision = await connection.run_sync(_stored_revision)
            self._refuse_newer(revision)
        if revision == self._kind.revision:
            return
        await self._let_readers_pass_writers()
        async with self.writing() as connection:
            await connection.run_sync(_migrate, self._kind.migrations)

    async def check_format(self, connection: AsyncConnection) -> None:
        """For programs that stay open: a newer release may have upgraded the file meanwhile."""
        self._refuse_newer(await connection.scalar(_REVISION))

    def damaged(self, what: str) -> StorageError:
        return StorageError(f"{self.path} is damaged: {what}. {_DAMAGE_ADVICE}")

    async def close(self) -> None:
        self._blocking_engine.dispose()
        await _to_the_end(self._engine.dispose())

    def reading(self) -> AbstractAsyncContextManager[AsyncConnection]:
        return self._transaction("BEGIN")

    def writing(self) -> AbstractAsyncContextManager[AsyncConnection]:
        return self._transaction("BEGIN IMMEDIATE")

    def run_blocking(self, work: Callable[[Connection], _Result], opening: str | None) -> _Result:
        """A whole transaction on the calling thread. Without an `opening`, each statement is its own."""
        with self._explained(), self._blocking_engine.begin() as connection:
            if opening:
                connection.exec_driver_sql(opening)
                self._refuse_newer(connection.scalar(_REVISION))
            return work(connection)

    def _refuse_newer(self, revision: str | None) -> None:
        if revision is None:
            return
        if not re.fullmatch("[0-9]+", str(revision)):
            raise DamagedError(f"its format {revision!r} is not one of gigprint's")
        if int(revision) > int(self._kind.revision):
            raise NewerLibraryError(
                f"{self.path} was written by a newer gigprint (format {revision}; this one reads up to "
                f"{self._kind.revision}). It was left as it is. Upgrade gigprint to open it."
            )

    async def _let_readers_pass_writers(self) -> None:
        # SQLite does not wait for this lock, and two first starts may ask for it together.
        for attempts_left in reversed(range(20)):
            try:
                async with self._transaction("PRAGMA journal_mode = WAL"):
                    return
            except StorageError:
                if not attempts_left:
                    raise
                await asyncio.sleep(0.05)

    @asynccontextmanager
    async def _transaction(self, opening: str) -> AsyncIterator[AsyncConnection]:
        with self._explained():
            connection = self._engine.connect()
            try:
                await _to_the_end(connection.start())
                async with connection.begin():
                    await connection.exec_driver_sql(opening)
                    yield connection
            finally:
                if connection.sync_connection:
                    await _to_the_end(connection.close())

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except IntegrityError:
            raise
        except DamagedError as error:
            raise self.damaged(str(error)) from error
        except DBAPIError as error:
            raise self._failure(error.orig) from error

    def _failure(self, error: BaseException | None) -> StorageError:
        advice = _ADVICE.get(getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF, "")
        return StorageError(f"{self.path}: {error}. {advice}".strip())

    def _configure(self, connection: Any, _record: object) -> None:
        cursor = connection.cursor()
        for pragma in ("foreign_keys = ON", "journal_size_limit = 16000000", *self._kind.pragmas):
            cursor.execute(f"PRAGMA {pragma}")
        cursor.close()


async def _to_the_end(step: Coroutine[Any, Any, object]) -> None:
    """Cancelled while it connects or closes, aiosqlite leaves a thread that ends in a traceback."""
    task = asyncio.create_task(step)
    try:
        await asyncio.shield(task)
    except asyncio.CancelledError:
        with suppress(Exception):
            await asyncio.shield(task)
        raise


def _stored_revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    revision: str | None = connection.scalar(_REVISION)
    return revision


def _migrate(connection: Connection, migrations: Path) -> None:
    # Alembic is slow to import, and most starts have nothing to migrate.
    from alembic import command
    from alembic.config import Config
    from alembic.util import CommandError

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(migrations).replace("%", "%%"))
    try:
        command.upgrade(config, "head")
    except CommandError as error:
        raise DamagedError(f"its format is unknown ({error})") from error
