"""Copy every row from one back end to the other, and check that it arrived."""

import hashlib
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from typing import Any

from sqlalchemy import Connection, MetaData, Row, Table, delete, func, insert, select, text

from gigprint.index.errors import StorageError

_ROWS_AT_ONCE = 16  # A track's row is a megabyte.
_SMALL_ROWS_AT_ONCE = 1000
_LARGE_TABLES = ("spectrograms", "envelopes")


def copy(source: Connection, target: Connection, tables: MetaData, on_rows: Callable[[int], object]) -> None:
    """In place of what the target holds. A difference raises before the caller commits."""
    for table in reversed(tables.sorted_tables):
        target.execute(delete(table))
    for table in tables.sorted_tables:
        with closing(_batches(source, table)) as batches:
            for rows in batches:
                target.execute(insert(table), [row._asdict() for row in rows])
                on_rows(len(rows))
        if table.dialect_options["sqlite"]["autoincrement"]:
            _set_last_id(target, table, _last_id(source, table))
    if differing := differences(source, target, tables):
        raise StorageError(f"The copy differs from its source in: {', '.join(differing)}. It was not kept.")


def differences(one: Connection, other: Connection, tables: MetaData) -> list[str]:
    return [table.name for table in tables.sorted_tables if _digest(one, table) != _digest(other, table)]


def count(connection: Connection, table: Table) -> int:
    return connection.execute(select(func.count()).select_from(table)).scalar_one()


def _batches(connection: Connection, table: Table) -> Generator[Sequence[Row[Any]], None, None]:
    size = _ROWS_AT_ONCE if table.name in _LARGE_TABLES else _SMALL_ROWS_AT_ONCE
    with connection.execute(select(table).execution_options(yield_per=size)) as rows:
        yield from rows.partitions()


def _digest(connection: Connection, table: Table) -> int:
    """A sum, since the two back ends order text differently."""
    total = 0
    for rows in _batches(connection, table):
        for row in rows:
            fields = [hashlib.sha256(field).digest() if isinstance(field, bytes) else field for field in row]
            total += int.from_bytes(hashlib.sha256(ascii(fields).encode()).digest())
    return total


def _last_id(connection: Connection, table: Table) -> int:
    """That of a deleted row too: buttons and caches count on an id never coming back."""
    if connection.dialect.name == "sqlite":
        query = "SELECT seq FROM sqlite_sequence WHERE name = :name"
    else:
        query = "SELECT pg_sequence_last_value(CAST(pg_get_serial_sequence(:name, 'id') AS regclass))"
    return int(connection.scalar(text(query), {"name": table.name}) or 0)


def _set_last_id(connection: Connection, table: Table, last: int) -> None:
    values = {"name": table.name, "last": last}
    if connection.dialect.name == "sqlite":
        connection.execute(text("DELETE FROM sqlite_sequence WHERE name = :name"), values)
        connection.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), values)
    elif last:
        connection.execute(text("SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"), values)
