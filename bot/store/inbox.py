"""Updates, from before they are acknowledged until they are answered."""

import time
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection, delete, insert, select, update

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
        known = select(inbox.c.update_id).where(inbox.c.update_id.in_(update_ids))
        return await self._transactions.read(lambda connection: set(connection.scalars(known)))

    async def add(self, letters: list[Letter]) -> dict[int, int]:
        """Store the letters for good, and give each one's row by its `update_id`."""
        rows = [vars(letter) | {"running": False} for letter in letters]
        storing = insert(inbox).returning(inbox.c.update_id, inbox.c.id)
        stored = await self._transactions.write_first(
            lambda connection: connection.execute(storing, rows).all()
        )
        return {row.update_id: row.id for row in stored}

    async def recover(self) -> dict[int, Letter]:
        """What the last run left unanswered. Whatever it had in hand when it died is suspect."""

        def work(connection: Connection) -> dict[int, Letter]:
            connection.execute(
                update(inbox).where(inbox.c.running).values(running=False, crashes=inbox.c.crashes + 1)
            )
            rows = connection.execute(select(inbox).where(inbox.c.payload.is_not(None)).order_by(inbox.c.id))
            return {r.id: Letter(r.update_id, r.payload, r.received_at, r.too_fast, r.crashes) for r in rows}

        return await self._transactions.write(work)

    async def mark_running(self, ids: Collection[int], running: bool) -> None:
        await self._update(ids, running=running)

    async def finish(self, ids: Collection[int]) -> None:
        await self._update(ids, running=False, payload=None)

    async def prune(self) -> None:
        old = inbox.c.received_at < time.time() - REMEMBERED_SECONDS
        pruning = delete(inbox).where(old, inbox.c.payload.is_(None))
        await self._transactions.write(lambda connection: connection.execute(pruning))

    async def _update(self, ids: Collection[int], **values: object) -> None:
        change = update(inbox).where(inbox.c.id.in_(ids)).values(**values)
        await self._transactions.write(lambda connection: connection.execute(change))
