"""The two back ends: SQLite in the data folder, or a PostgreSQL server."""

from pathlib import Path

from index.databases.base import Database, Format
from index.databases.sqlite import SqliteDatabase
from index.errors import StorageError


def database_for(data: Path, kind: Format, url: str | None = None) -> Database:
    if url is None:
        return SqliteDatabase(data, kind)
    try:
        from index.databases.postgres import PostgresDatabase
    except ImportError as error:
        raise StorageError(
            "PostgreSQL's driver is not installed. In gigprint's folder, run: make install-postgres"
        ) from error
    return PostgresDatabase(url, kind)
