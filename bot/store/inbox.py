"""Updates, from before they are acknowledged until they are answered."""

import time
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import delete, insert, select, update

from bot.store.schema import inbox
from bot.store.transactions import Transactions

# Telegram repeats an update for a day, and reuses ids only after a quiet week.
REMEMBERED_SECONDS = 2 * 24 * 3600


@dataclass(frozen=True)
class Letter:
    update_id: int
    payload: str
    received_at: float
    too_fast: bool = False  # Its sender is to be told to wait.
    crashes: int = 0  # How often the process died with this in hand.


class Inbox:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def seen(self, update_ids: Collection[int]) -> set[int]:
        async with self._transactions.reading() as connection:
            known = select(inbox.c.update_id).where(inbox.c.update_id.in_(update_ids))
            return set(await connection.scalars(known))

    async def add(self, letters: list[Letter]) -> dict[int, int]:
        """Store the letters for good, and give each one's row by its `update_id`."""
        rows = [vars(letter) | {"running": False} for letter in letters]
        async with self._transactions.writing(urgent=True) as connection:
            stored = await connection.execute(insert(inbox).returning(inbox.c.update_id, inbox.c.id), rows)
            return {row.update_id: row.id for row in stored}

    async def recover(self) -> dict[int, Letter]:
        """What the last run left unanswered. Whatever it had in hand when it died is suspect."""
        async with self._transactions.writing() as connection:
            blamed = update(inbox).where(inbox.c.running).values(running=False, crashes=inbox.c.crashes + 1)
            await connection.execute(blamed)
            rows = await connection.execute(
                select(inbox).where(inbox.c.payload.is_not(None)).order_by(inbox.c.id)
            )
            return {r.id: Letter(r.update_id, r.payload, r.received_at, r.too_fast, r.crashes) for r in rows}

    async def mark_running(self, ids: Collection[int], running: bool) -> None:
        await self._update(ids, running=running)

    async def finish(self, ids: Collection[int]) -> None:
        await self._update(ids, running=False, payload=None)

    async def prune(self) -> None:
        old = inbox.c.received_at < time.time() - REMEMBERED_SECONDS
        async with self._transactions.writing() as connection:
            await connection.execute(delete(inbox).where(old, inbox.c.payload.is_(None)))

    async def _update(self, ids: Collection[int], **values: object) -> None:
        async with self._transactions.writing() as connection:
            await connection.execute(update(inbox).where(inbox.c.id.in_(ids)).values(**values))
