"""The bot's writers queue here: SQLite would have them poll for its lock, which is slow and unfair."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext

from sqlalchemy.ext.asyncio import AsyncConnection

from index.database import Database


class Transactions:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._writer = asyncio.Lock()
        self._ordinary = asyncio.Lock()

    def reading(self) -> AbstractAsyncContextManager[AsyncConnection]:
        return self._database.reading()

    @asynccontextmanager
    async def writing(self, *, urgent: bool = False) -> AsyncIterator[AsyncConnection]:
        """An urgent writer waits for one other at most."""
        async with (
            nullcontext() if urgent else self._ordinary,
            self._writer,
            self._database.writing() as connection,
        ):
            await self._database.check_format(connection)
            yield connection

    async def empty_journal(self) -> None:
        async with self._ordinary, self._writer:
            await self._database.empty_journal()
