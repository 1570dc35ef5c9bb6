"""Open the bot's database, for one bot at a time."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager
from pathlib import Path
from secrets import token_urlsafe

import filelock
from sqlalchemy import Connection, insert, select

from bot.store.answers import Answers
from bot.store.inbox import Inbox
from bot.store.people import People
from bot.store.schema import BOT, secrets
from bot.store.transactions import Transactions
from core.errors import GigprintError
from index.database import Database
from index.errors import StorageError


class AlreadyServingError(GigprintError):
    """Two bots on one inbox would each answer all of it."""


class Store:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions
        self.inbox = Inbox(transactions)
        self.people = People(transactions)
        self.answers = Answers(transactions)

    async def webhook_secret(self) -> str:
        """Made once and kept, so that updates that Telegram repeats across a restart still pass."""

        def work(connection: Connection) -> str:
            secret: str | None = connection.scalar(select(secrets.c.value).filter_by(name="webhook"))
            if secret is None:
                secret = token_urlsafe(32)
                connection.execute(insert(secrets).values(name="webhook", value=secret))
            return secret

        return await self._transactions.write(work)

    async def tidy(self) -> None:
        await self.inbox.prune()
        await self._transactions.empty_journal()


@contextmanager
def serving_lock(data: Path) -> Iterator[None]:
    lock = filelock.FileLock(data / "bot.lock", thread_local=False)
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise AlreadyServingError(f"A bot is running on {data}. Stop it first.") from None
    except OSError as error:
        raise StorageError(f"Cannot write to {data}: {error.strerror}.") from error
    try:
        yield
    finally:
        lock.release()


@asynccontextmanager
async def open_store(data: Path) -> AsyncIterator[Store]:
    with serving_lock(data):
        database = Database(data, BOT)
        transactions = Transactions(database)
        try:
            if not database.path.exists():
                database.path.touch(mode=0o600)  # It holds users' history and a secret.
            await database.open()
            yield Store(transactions)
        finally:
            await transactions.close()
            await database.close()
