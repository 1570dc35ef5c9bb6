"""Run each of the bot's transactions whole on a thread.

aiosqlite would cross between threads some twenty times for each, which under load costs more than
all the rest of handling a note.
"""

import asyncio
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

from sqlalchemy import Connection, Insert, Table
from sqlalchemy.dialects import postgresql, sqlite

from gigprint.index.storage.databases.base import Database

_Result = TypeVar("_Result")


class Transactions:
    def __init__(self, database: Database) -> None:
        self._database = database
        # Writers queue here. SQLite would have them poll for its lock, which is slow and unfair.
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="bot-writer")
        self._reader = ThreadPoolExecutor(1, thread_name_prefix="bot-reader")
        self._ordinary_turn = asyncio.Lock()

    async def read(self, work: Callable[[Connection], _Result]) -> _Result:
        return await asyncio.wrap_future(self._reader.submit(self._run, work, writing=False))

    async def write(self, work: Callable[[Connection], _Result]) -> _Result:
        async with self._ordinary_turn:
            return await self.write_first(work)

    async def write_first(self, work: Callable[[Connection], _Result]) -> _Result:
        """Waits for one ordinary writer at most."""
        return await asyncio.wrap_future(self._writer.submit(self._run, work, writing=True))

    async def empty_journal(self) -> None:
        async with self._ordinary_turn:
            await asyncio.wrap_future(self._writer.submit(self._database.empty_journal))

    async def close(self) -> None:
        for threads in (self._writer, self._reader):
            await asyncio.to_thread(threads.shutdown)

    def _run(self, work: Callable[[Connection], _Result], *, writing: bool) -> _Result:
        with self._database.blocking(writing=writing) as connection:
            return work(connection)


def insert_unless_there(
    connection: Connection, table: Table, *, otherwise: Mapping[str, Any] | None = None
) -> Insert:
    """In one statement, since another replica may insert the same row. `otherwise` updates that row."""
    statement = (sqlite if connection.dialect.name == "sqlite" else postgresql).insert(table)
    if otherwise is None:
        return cast(Insert, statement.on_conflict_do_nothing())
    return cast(Insert, statement.on_conflict_do_update(index_elements=table.primary_key, set_=otherwise))
