"""Run each of the bot's transactions whole on a thread.

aiosqlite would cross between threads some twenty times for each, which under load costs more than
all the rest of handling a note.
"""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from sqlalchemy import Connection

from index.database import Database

_Result = TypeVar("_Result")


class Transactions:
    def __init__(self, database: Database) -> None:
        self._database = database
        # Writers queue here. SQLite would have them poll for its lock, which is slow and unfair.
        self._writer = ThreadPoolExecutor(1, thread_name_prefix="bot-writer")
        self._reader = ThreadPoolExecutor(1, thread_name_prefix="bot-reader")
        self._ordinary_turn = asyncio.Lock()

    async def read(self, work: Callable[[Connection], _Result]) -> _Result:
        return await asyncio.wrap_future(self._reader.submit(self._database.run_blocking, work, "BEGIN"))

    async def write(self, work: Callable[[Connection], _Result]) -> _Result:
        async with self._ordinary_turn:
            return await self.write_first(work)

    async def write_first(self, work: Callable[[Connection], _Result]) -> _Result:
        """Waits for one ordinary writer at most."""
        return await asyncio.wrap_future(
            self._writer.submit(self._database.run_blocking, work, "BEGIN IMMEDIATE")
        )

    async def empty_journal(self) -> None:
        """Drop the old pages that the write-ahead log still holds, with what was deleted from them."""

        def checkpoint(connection: Connection) -> None:
            # It must not keep the inbox waiting for a backup that is reading. The next one will do.
            patience = connection.exec_driver_sql("PRAGMA busy_timeout").scalar()
            connection.exec_driver_sql("PRAGMA busy_timeout = 20")
            try:
                connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)").close()
            finally:
                connection.exec_driver_sql(f"PRAGMA busy_timeout = {patience}")

        async with self._ordinary_turn:
            await asyncio.wrap_future(self._writer.submit(self._database.run_blocking, checkpoint, None))

    async def close(self) -> None:
        for threads in (self._writer, self._reader):
            await asyncio.to_thread(threads.shutdown)
