"""Bring a database to today's schema, and run transactions on it."""

import asyncio
import math
import re
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Coroutine, Iterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, Engine, inspect, text
from sqlalchemy.exc import DBAPIError, IntegrityError
from sqlalchemy.exc import TimeoutError as PoolTimeoutError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine

from gigprint.index.errors import NewerLibraryError, StorageError, UnreachableError

_REVISION = text("SELECT version_num FROM alembic_version")


class DamagedError(Exception):
    """Raised inside a transaction that read nonsense. It leaves it as a `StorageError`."""


@dataclass(frozen=True)
class Format:
    """One kind of database."""

    name: str
    revision: str
    migrations: Path
    busy_seconds: float
    pragmas: tuple[str, ...] = ()
    writers_take_turns: bool = True  # In SQLite they always do.

    @property
    def file_name(self) -> str:
        return f"{self.name}.sqlite3"


class Database(ABC):
    """A reader sees one moment, and waits for no writer."""

    name: str  # For messages. It holds no password.
    is_shared: bool  # Whether programs on other machines may use it.
    longest_path_bytes: float = math.inf
    _schema: str | None = None
    _damage_advice: str
    _begin_reading: str
    _begin_writing: str | None

    def __init__(self, kind: Format, engine: AsyncEngine, blocking_engine: Engine) -> None:
        self._kind = kind
        self._engine = engine
        self._blocking_engine = blocking_engine

    async def open(self) -> None:
        if await self.revision() != self._kind.revision:
            await self._prepare()
            async with self.writing() as connection:
                await self._lock_for_migration(connection)
                await connection.run_sync(self._migrate)

    async def revision(self) -> str | None:
        """The stored format, or None before the first migration. A newer one raises."""

        def stored(connection: Connection) -> str | None:
            has_table = inspect(connection).has_table("alembic_version", self._schema)
            return self._unless_newer(connection.scalar(_REVISION) if has_table else None)

        async with self.reading() as connection:
            return await connection.run_sync(stored)

    async def check_format(self, connection: AsyncConnection) -> None:
        """For programs that stay open: a newer release may have upgraded the database meanwhile."""
        self._unless_newer(await connection.scalar(_REVISION))

    def damaged(self, what: str) -> StorageError:
        return StorageError(f"{self.name} is damaged: {what}. {self._damage_advice}")

    async def aclose(self) -> None:
        self._blocking_engine.dispose()
        await to_the_end(self._engine.dispose())

    def reading(self) -> AbstractAsyncContextManager[AsyncConnection]:
        return self._transaction(self._begin_reading)

    def writing(self) -> AbstractAsyncContextManager[AsyncConnection]:
        return self._transaction(self._begin_writing)

    @contextmanager
    def blocking(self, *, writing: bool) -> Iterator[Connection]:
        """A transaction on the calling thread."""
        with self._explained(), self._blocking_engine.begin() as connection:
            if opening := self._begin_writing if writing else self._begin_reading:
                connection.exec_driver_sql(opening)
            self._unless_newer(connection.scalar(_REVISION))
            yield connection

    @abstractmethod
    def write_lock(self, *, wait_seconds: float) -> AbstractAsyncContextManager[None]:
        """Held across many transactions, and freed when its holder dies."""

    @abstractmethod
    async def size_bytes(self) -> int: ...

    @abstractmethod
    def empty_journal(self) -> None:
        """Drop the old pages that the log still holds, with what was deleted from them. It blocks."""

    @abstractmethod
    async def _prepare(self) -> None:
        """What must come before a migration."""

    @abstractmethod
    async def _lock_for_migration(self, connection: AsyncConnection) -> None: ...

    @abstractmethod
    def _failure(self, error: BaseException | None) -> StorageError: ...

    def _unless_newer(self, revision: str | None) -> str | None:
        if revision is None:
            return None
        if not re.fullmatch("[0-9]+", str(revision)):
            raise DamagedError(f"its format {revision!r} is not one of gigprint's")
        if int(revision) > int(self._kind.revision):
            raise NewerLibraryError(
                f"{self.name} was written by a newer gigprint (format {revision}; this one reads up to "
                f"{self._kind.revision}). It was left as it is. Upgrade gigprint to open it."
            )
        return revision

    @asynccontextmanager
    async def _connection(self) -> AsyncIterator[AsyncConnection]:
        with self._explained():
            connection = self._engine.connect()
            try:
                await to_the_end(connection.start())
                yield connection
            finally:
                if connection.sync_connection:
                    await to_the_end(connection.close())

    @asynccontextmanager
    async def _transaction(self, opening: str | None) -> AsyncIterator[AsyncConnection]:
        async with self._connection() as connection, connection.begin():
            if opening:
                await connection.exec_driver_sql(opening)
            yield connection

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
        except PoolTimeoutError as error:
            raise UnreachableError(f"{self.name} is too slow to answer.") from error

    def _migrate(self, connection: Connection) -> None:
        # Alembic is slow to import, and most starts have nothing to migrate.
        from alembic import command
        from alembic.config import Config
        from alembic.util import CommandError

        config = Config(attributes={"connection": connection, "schema": self._schema})
        config.set_main_option("script_location", str(self._kind.migrations).replace("%", "%%"))
        try:
            command.upgrade(config, "head")
        except CommandError as error:
            raise DamagedError(f"its format is unknown ({error})") from error


async def to_the_end(step: Coroutine[Any, Any, object]) -> None:
    """Cancelled while it connects or closes, aiosqlite leaves a thread that ends in a traceback."""
    task = asyncio.create_task(step)
    try:
        await asyncio.shield(task)
    except asyncio.CancelledError:
        with suppress(Exception):
            await asyncio.shield(task)
        raise
