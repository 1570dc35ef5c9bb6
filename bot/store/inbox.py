"""Updates, from before they are acknowledged until they are answered."""

import time
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Any

from sqlalchemy import ColumnElement, Connection, Row, delete, select, update

from gigprint.bot.store.schema import inbox
from gigprint.bot.store.transactions import Transactions, insert_unless_there

# Telegram repeats an update for a day, and reuses ids only after a quiet week.
REMEMBERED_SECONDS = 2 * 24 * 3600
# The name of a lane in a group ends with this and the group's id.
IN_GROUP = " in "
# The lane goes too: it names the sender.
ANSWERED = {"payload": None, "running": False, "lane": "", "holder": None, "held_until": None}


@dataclass(frozen=True)
class InboxRow:
    update_id: int
    payload: str
    received_at: float
    too_fast: bool = False  # Its sender is to be told to wait.
    crashes: int = 0  # How often the process died with this in hand.
    lane: str = ""
    is_heavy: bool = False


class Inbox:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def seen(self, update_ids: Collection[int]) -> set[int]:
        known = select(inbox.c.update_id).where(inbox.c.update_id.in_(update_ids))
        return await self._transactions.read(lambda connection: set(connection.scalars(known)))

    async def add(self, rows: list[InboxRow]) -> dict[int, int]:
        """Store the updates for good, and give each one's row id by its `update_id`. Repeats get none."""
        values = [vars(row) | {"running": False} for row in rows]

        def work(connection: Connection) -> dict[int, int]:
            storing = insert_unless_there(connection, inbox).returning(inbox.c.update_id, inbox.c.id)
            return {row.update_id: row.id for row in connection.execute(storing, values)}

        return await self._transactions.write_first(work)

    async def recover(self) -> dict[int, InboxRow]:
        """What the last run left unanswered. Whatever it had in hand when it died is suspect."""

        def work(connection: Connection) -> dict[int, InboxRow]:
            connection.execute(
                update(inbox).where(inbox.c.running).values(running=False, crashes=inbox.c.crashes + 1)
            )
            rows = connection.execute(select(inbox).where(inbox.c.payload.is_not(None)).order_by(inbox.c.id))
            return {row.id: inbox_row(row) for row in rows}

        return await self._transactions.write(work)

    async def begin(self, row_id: int) -> bool:
        """False when the update has passed to another replica."""
        await self._set_running(inbox.c.id == row_id, True)
        return True

    async def put_down(self, row_id: int) -> None:
        await self._set_running(inbox.c.id == row_id, False)

    async def hand_back(self) -> None:
        """This bot is stopping in good order, so what it has in hand is not to blame."""
        await self._set_running(inbox.c.running, False)

    async def finish(self, ids: Collection[int]) -> None:
        await self._transactions.write(lambda connection: self._finish(connection, ids))

    async def prune(self) -> None:
        old = inbox.c.received_at < time.time() - REMEMBERED_SECONDS
        pruning = delete(inbox).where(old, inbox.c.payload.is_(None))
        await self._transactions.write(lambda connection: connection.execute(pruning))

    def _finish(self, connection: Connection, ids: Collection[int]) -> None:
        connection.execute(update(inbox).where(inbox.c.id.in_(ids)).values(ANSWERED))

    async def _set_running(self, which: ColumnElement[bool], running: bool) -> None:
        change = update(inbox).where(which).values(running=running)
        await self._transactions.write(lambda connection: connection.execute(change))


def inbox_row(row: Row[Any]) -> InboxRow:
    return InboxRow(*(getattr(row, field.name) for field in fields(InboxRow)))
