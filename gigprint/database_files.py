"""Look into a database without creating or migrating it, also while other programs write to it."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from sqlalchemy import MetaData

from gigprint.bot.store import schema as bot_schema
from gigprint.index.errors import NewerLibraryError
from gigprint.index.storage import schema as library_schema
from gigprint.index.storage.databases.base import DamagedError, Format

TABLES: dict[Format, MetaData] = {
    library_schema.LIBRARY: library_schema.metadata,
    bot_schema.BOT: bot_schema.metadata,
}
JOURNALS = ("-wal", "-shm", "-journal")

_BUSY_SECONDS = 5
_DAMAGE = (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB, sqlite3.SQLITE_ERROR)


@contextmanager
def reading(path: Path) -> Iterator[sqlite3.Connection]:
    """One moment of the database. Damage raises `DamagedError`, and other trouble `sqlite3.Error`."""
    # A read-only connection leaves a new log behind, and a writable one folds an old log into the file.
    if Path(f"{path}-wal").exists():
        mode = "mode=ro"
    else:
        mode = "mode=rw" if os.access(path.parent, os.W_OK) else "immutable=1"
    address = f"{path.absolute().as_uri()}?{mode}"
    try:
        with closing(sqlite3.connect(address, timeout=_BUSY_SECONDS, uri=True)) as database:
            database.execute("BEGIN")
            database.execute("SELECT count(*) FROM sqlite_master").fetchall()
            yield database
    except UnicodeDecodeError as error:  # SQLite quotes a damaged schema in its message.
        raise DamagedError("its schema cannot be read") from error
    except sqlite3.Error as error:
        if getattr(error, "sqlite_errorcode", sqlite3.SQLITE_ERROR) & 0xFF in _DAMAGE:
            raise DamagedError(str(error)) from error
        raise


def is_blank(database: sqlite3.Connection) -> bool:
    """As it is until its first migration has ended."""
    return not database.execute("SELECT 1 FROM sqlite_master").fetchall()


def verify(database: sqlite3.Connection, kind: Format) -> bool:
    """Raise unless it is whole and this release can open it. Tells whether its format is today's."""
    revision = str(database.execute("SELECT max(version_num) FROM alembic_version").fetchone()[0])
    if not revision.isdecimal():
        raise DamagedError("its format is not one of gigprint's")
    if int(revision) > int(kind.revision):
        raise NewerLibraryError(
            f"{kind.file_name} was written by a newer gigprint (format {revision}; "
            f"this one reads up to {kind.revision})."
        )
    if database.execute("PRAGMA integrity_check(1)").fetchall() != [("ok",)]:
        raise DamagedError("SQLite's integrity check fails")
    if revision != kind.revision:
        return False
    for table in TABLES[kind].tables.values():
        columns = ", ".join(f"[{column.name}]" for column in table.columns)
        database.execute(f"SELECT {columns} FROM [{table.name}] LIMIT 0")
    return True


def count(database: sqlite3.Connection, rows: str) -> int:
    return int(database.execute(f"SELECT count(*) FROM {rows}").fetchone()[0])
