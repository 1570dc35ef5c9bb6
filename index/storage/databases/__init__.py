"""The two back ends: SQLite in the data folder, or a PostgreSQL server."""

from pathlib import Path

from gigprint.index.errors import StorageError
from gigprint.index.storage.databases.base import Database, Format
from gigprint.index.storage.databases.sqlite import SqliteDatabase


def database_for(data: Path, kind: Format, url: str | None = None) -> Database:
    if url is None:
        return SqliteDatabase(data, kind)
    try:
        from gigprint.index.storage.databases.postgres import PostgresDatabase
    except ImportError as error:
        raise StorageError(
            "PostgreSQL's driver is not installed. In gigprint's folder, run: make install-postgres"
        ) from error
    return PostgresDatabase(url, kind)
