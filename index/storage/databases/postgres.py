"""A database as one schema on a PostgreSQL server."""

import re
import zlib
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from typing import Any

import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import create_engine, event, text
from sqlalchemy.exc import DBAPIError
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from gigprint.index.errors import StorageError, UnreachableError
from gigprint.index.storage.databases.base import Database, Format, to_the_end
from gigprint.index.storage.databases.locking import wait_for_turn

_OLDEST_PGVECTOR = (0, 8)
# Both ends notice within half a minute that the other's machine has gone, and let go of its locks.
_PROBING = {"keepalives_idle": 15, "keepalives_interval": 5, "keepalives_count": 3}
_PATIENCE = {"tcp_user_timeout": 30_000}
_CONNECTING = {"connect_timeout": 5} | _PROBING | _PATIENCE
_SETTINGS = {f"tcp_{name}": value for name, value in _PROBING.items()} | _PATIENCE
# An admin's limits for other programs would end a build, which holds its lock on an idle connection, computes
# inside transactions and may take hours to make an index. The URL's options may still set all but the first.
_NO_TIMEOUTS = """
    SELECT set_config(name, '0', false) FROM pg_settings
    WHERE name = 'idle_session_timeout' OR source <> 'client' AND name IN
        ('idle_in_transaction_session_timeout', 'lock_timeout', 'statement_timeout', 'transaction_timeout')"""
_PGVECTOR_SCHEMA = "(SELECT extnamespace::regnamespace FROM pg_extension WHERE extname = 'vector')"
# SQLSTATE: a type, an operator or a table is not found, or there is no schema to create one in.
_NOT_FOUND = ("42704", "42883", "42P01", "3F000")
# SQLSTATE: a lost connection, a deadlock, too many clients, and a server that is stopping or starting.
_PASSING = ("08", "40", "53300", "57")
_ADVICE = {
    "42501": "Give the role the right to create schemas in this database.",
    "53100": "Free some space and run the command again; what was stored is kept.",
}


class PostgresDatabase(Database):
    is_shared = True
    longest_path_bytes = 2600  # An index takes no longer key.
    _damage_advice = "Restore a backup into an empty database."
    _begin_reading = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"

    def __init__(self, url: str, kind: Format) -> None:
        parameters = _parameters(url)
        self._schema = f"gigprint_{kind.name}"
        place = ":".join(str(parameters[part]) for part in ("host", "port") if part in parameters)
        self.name = f"PostgreSQL at {place or 'its default address'}/{parameters.get('dbname', '')}"
        self._begin_writing = self.turn_at("writing") if kind.writers_take_turns else None
        self._lock_holder: int | None = None
        self._missing_grant: str | None = None  # As the newest connection found it.
        options: dict[str, Any] = {
            "connect_args": _CONNECTING
            | parameters
            | {"client_encoding": "utf8", "application_name": self._schema},
            "hide_parameters": True,
            "pool_pre_ping": True,  # After the server's restart, every connection in the pool is dead.
            "use_native_hstore": False,
        }
        driver = "postgresql+psycopg://"
        super().__init__(kind, create_async_engine(driver, **options), create_engine(driver, **options))
        for engine in (self._engine.sync_engine, self._blocking_engine):
            event.listen(engine, "connect", self._configure, insert=True)

    def turn_at(self, work: str) -> str:
        """A statement that waits until no other transaction is at this work."""
        return f"SELECT pg_advisory_xact_lock({self._lock_number(work)})"

    def apart(self) -> AbstractAsyncContextManager[AsyncConnection]:
        """A transaction that does not hold up the other writers."""
        return self._transaction(None)

    @asynccontextmanager
    async def writing(self) -> AsyncIterator[AsyncConnection]:
        async with super().writing() as connection:
            held = text("SELECT EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND pid = :pid)")
            if self._lock_holder and not await connection.scalar(held, {"pid": self._lock_holder}):
                raise UnreachableError(
                    f"The connection to {self.name} was lost. Run the command again; what was stored is kept."
                )
            yield connection

    @asynccontextmanager
    async def write_lock(self, *, wait_seconds: float) -> AsyncIterator[None]:
        async with self._connection() as connection:

            async def try_lock() -> bool:
                taking = f"SELECT pg_try_advisory_lock({self._lock_number('changing')})"
                async with connection.begin():
                    return bool(await connection.scalar(text(taking)))

            try:
                async with connection.begin():
                    holder = await connection.scalar(text("SELECT pg_backend_pid()"))
                await wait_for_turn(try_lock, self.name, wait_seconds)
                self._lock_holder = holder
                try:
                    yield
                finally:
                    self._lock_holder = None
            finally:
                await to_the_end(_unlock(connection))

    async def size_bytes(self) -> int:
        query = """SELECT sum(pg_total_relation_size(oid)) FROM pg_class
                   WHERE relkind = 'r' AND relnamespace = CAST(:schema AS regnamespace)"""
        async with self.reading() as connection:
            return int(await connection.scalar(text(query), {"schema": self._schema}) or 0)

    async def check_usage(self) -> None:
        async with self.reading() as connection:
            await self._need_usage(connection)

    async def pgvector_schema(self) -> str | None:
        async with self.reading() as connection:
            schema: str | None = await connection.scalar(text(f"SELECT {_PGVECTOR_SCHEMA}::text"))
        return schema

    def empty_journal(self) -> None:
        """The server's own vacuum does that."""

    async def _prepare(self) -> None:
        async with self.apart() as connection:
            if (encoding := await connection.scalar(text("SHOW server_encoding"))) != "UTF8":
                raise StorageError(f"{self.name} is encoded in {encoding}. Use a database that is in UTF8.")
            await self._lock_for_migration(connection)
            if await connection.scalar(text("SELECT to_regnamespace(:name)"), {"name": self._schema}) is None:
                await connection.exec_driver_sql(f"CREATE SCHEMA {self._schema}")
            await self._need_pgvector(connection)

    async def _need_pgvector(self, connection: AsyncConnection) -> None:
        # A database has each extension once, so it goes where other programs find it too.
        home = await connection.scalar(text("SELECT to_regnamespace('public')::text")) or self._schema
        try:
            await connection.exec_driver_sql(f"CREATE EXTENSION IF NOT EXISTS vector SCHEMA {home}")
        except DBAPIError as error:
            raise StorageError(
                f"{self.name} lacks pgvector: {_first_line(error.orig)}. Install it on the server, and as a "
                "superuser run in this database: CREATE EXTENSION vector"
            ) from error
        await self._need_usage(connection)
        version = await connection.scalar(
            text("SELECT extversion FROM pg_extension WHERE extname = 'vector'")
        )
        if tuple(map(int, re.findall("[0-9]+", version))) < _OLDEST_PGVECTOR:
            raise StorageError(f"{self.name} has pgvector {version}, and gigprint needs 0.8 or later.")

    async def _need_usage(self, connection: AsyncConnection) -> None:
        if grant := await connection.scalar(text(self._missing_grant_query())):
            raise self._no_usage(grant)

    def _missing_grant_query(self) -> str:
        """The server passes over a schema that the role may not use, so what is in it seems not to exist."""
        return f"""
            SELECT 'GRANT USAGE ON SCHEMA ' || string_agg(quote_ident(nspname), ', ')
                || ' TO ' || quote_ident(current_user)
            FROM pg_namespace
            WHERE (nspname = '{self._schema}' OR oid = {_PGVECTOR_SCHEMA})
                AND NOT has_schema_privilege(oid, 'USAGE')"""

    def _no_usage(self, grant: str) -> StorageError:
        return StorageError(
            f"{self.name}: the role may not use the schema that holds pgvector or gigprint's tables. "
            f"As a superuser, run in this database: {grant}"
        )

    async def _lock_for_migration(self, connection: AsyncConnection) -> None:
        # One lock for both schemas, which share the extension.
        await connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({zlib.crc32(b'gigprint')})")

    def _lock_number(self, work: str) -> int:
        return zlib.crc32(f"{self._schema} {work}".encode())

    def _failure(self, error: BaseException | None) -> StorageError:
        state = getattr(error, "sqlstate", None)
        message = f"{self.name}: {_first_line(error)}."
        if state is None and isinstance(error, psycopg.OperationalError | psycopg.InterfaceError):
            return UnreachableError(f"{message} Check the server and GIGPRINT_DATABASE_URL.")
        if state and state.startswith(_PASSING):
            return UnreachableError(message)
        if state in _NOT_FOUND and self._missing_grant:
            return self._no_usage(self._missing_grant)
        return StorageError(f"{message} {_ADVICE.get(state or '', '')}".strip())

    def _configure(self, connection: Any, _record: object) -> None:
        cursor = connection.cursor()
        cursor.execute("; ".join(f"SET {name} = {value}" for name, value in _SETTINGS.items()))
        cursor.execute(_NO_TIMEOUTS)
        # With pgvector's schema, or the one that it is about to be created in.
        path = f"'{self._schema}, ' || coalesce({_PGVECTOR_SCHEMA}::text, 'public')"
        cursor.execute(f"SELECT set_config('search_path', {path}, false)")
        cursor.execute(self._missing_grant_query())
        [self._missing_grant] = cursor.fetchone()
        cursor.close()
        connection.commit()


async def _unlock(connection: AsyncConnection) -> None:
    with suppress(DBAPIError):  # A connection that is lost holds no lock.
        await connection.rollback()
        await connection.exec_driver_sql("SELECT pg_advisory_unlock_all()")


def _parameters(url: str) -> dict[str, Any]:
    """No error quotes the URL, and one whose password could be taken for its host is refused."""
    advice = (
        "The database URL must look like postgresql://user:password@host:5432/name. "
        "In the password, write @ as %40, / as %2F, % as %25 and a space as %20."
    )
    parts = re.fullmatch(r"postgres(?:ql)?(?:\+\w+)?://((?:[^@/\s]*@)?[^@\s]*)", url.strip())
    if not parts:
        raise StorageError(advice)
    try:
        parameters = conninfo_to_dict(f"postgresql://{parts[1]}")
    except (psycopg.Error, UnicodeError):
        raise StorageError(f"{advice} Options after a ? must be those of libpq.") from None
    if not re.fullmatch("[0-9,]*", str(parameters.get("port", ""))) or "=" in str(parameters.get("dbname")):
        raise StorageError(advice)
    return parameters


def _first_line(error: BaseException | None) -> str:
    """Further lines may quote a row."""
    return " ".join(str(error).partition("\n")[0].split()).rstrip(".")
