"""Open the bot's database: in SQLite for one bot at a time, in PostgreSQL for any number."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, nullcontext
from pathlib import Path
from secrets import token_urlsafe

import filelock
from sqlalchemy import Connection, select

from gigprint.bot.store.answers import Answers
from gigprint.bot.store.inbox import Inbox
from gigprint.bot.store.leases import LeasedInbox
from gigprint.bot.store.schema import BOT, secrets
from gigprint.bot.store.send_slots import SharedSendSlots
from gigprint.bot.store.transactions import Transactions, insert_unless_there
from gigprint.bot.store.users import Users
from gigprint.core.errors import GigprintError
from gigprint.index.errors import StorageError
from gigprint.index.storage.databases import database_for


class AlreadyServingError(GigprintError):
    """Two bots on one inbox would each answer all of it."""


class Store:
    def __init__(self, transactions: Transactions, *, is_shared: bool) -> None:
        self._transactions = transactions
        self.inbox = LeasedInbox(transactions) if is_shared else Inbox(transactions)
        self.send_slots = SharedSendSlots(transactions) if is_shared else None
        self.users = Users(transactions)
        self.answers = Answers(transactions)

    async def webhook_secret(self) -> str:
        """Made once and kept, so that updates that Telegram repeats across a restart still pass."""

        def work(connection: Connection) -> str:
            connection.execute(
                insert_unless_there(connection, secrets).values(name="webhook", value=token_urlsafe(32))
            )
            return str(connection.scalar(select(secrets.c.value).filter_by(name="webhook")))

        return await self._transactions.write(work)

    async def tidy(self) -> None:
        await self.inbox.prune()
        if self.send_slots:
            await self.send_slots.prune()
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
async def open_store(data: Path, database_url: str | None = None) -> AsyncIterator[Store]:
    with nullcontext() if database_url else serving_lock(data):
        database = database_for(data, BOT, database_url)
        transactions = Transactions(database)
        try:
            if not database_url and not (data / BOT.file_name).exists():
                (data / BOT.file_name).touch(mode=0o600)  # It holds users' history and a secret.
            await database.open()
            yield Store(transactions, is_shared=database.is_shared)
        finally:
            await transactions.close()
            await database.aclose()
