"""The inbox as replicas share it in PostgreSQL. Times are the server's, so their clocks may differ."""

from collections.abc import Collection, Mapping
from uuid import uuid4

from sqlalchemy import Connection, Float, Integer, Update, cast, exists, extract, func, or_, select, update

from gigprint.bot.store.inbox import Inbox, InboxRow, inbox_row
from gigprint.bot.store.schema import inbox
from gigprint.bot.store.transactions import Transactions

LEASE_SECONDS = 15.0
NOW = cast(extract("epoch", func.statement_timestamp()), Float)

_WAITING = inbox.c.payload.is_not(None)
_RELEASED = {"holder": None, "held_until": None, "running": False}


class LeasedInbox(Inbox):
    def __init__(self, transactions: Transactions) -> None:
        super().__init__(transactions)
        self._holder = uuid4().hex

    async def claim(self, room: Mapping[bool, int]) -> tuple[dict[int, InboxRow], int]:
        """Lease so many heavy updates and so many light ones. Also tells how many wait in all."""

        def work(connection: Connection) -> tuple[dict[int, InboxRow], int]:
            waiting = connection.execute(select(func.count()).where(_WAITING)).scalar_one()
            claims = [self._claiming(heavy, most) for heavy, most in room.items() if waiting and most > 0]
            return {row.id: inbox_row(row) for claim in claims for row in connection.execute(claim)}, waiting

        return await self._transactions.write(work)

    async def backlogs(self, lanes: Collection[str]) -> dict[str, int]:
        query = select(inbox.c.lane, func.count()).where(_WAITING, inbox.c.lane.in_(lanes))
        rows = await self._transactions.read(lambda c: c.execute(query.group_by(inbox.c.lane)).all())
        return {lane: count for lane, count in rows}  # noqa: C416  # mypy takes no rows for pairs.

    async def renew(self, ids: Collection[int]) -> None:
        """Only those named: one whose claim was cut off before its reply must run out."""
        change = self._ours().where(inbox.c.id.in_(ids)).values(held_until=NOW + LEASE_SECONDS)
        await self._transactions.write_first(lambda connection: connection.execute(change))

    async def free_abandoned(self) -> int:
        """Whatever a replica had in hand when it died is suspect."""
        over = select(inbox.c.id).where(_WAITING, inbox.c.held_until < NOW).with_for_update(skip_locked=True)
        crashes = inbox.c.crashes + cast(inbox.c.running, Integer)
        change = update(inbox).where(inbox.c.id.in_(over)).values(**_RELEASED, crashes=crashes)
        return await self._transactions.write(lambda connection: connection.execute(change).rowcount)

    async def begin(self, row_id: int) -> bool:
        change = self._ours().filter_by(id=row_id).values(running=True, held_until=NOW + LEASE_SECONDS)
        return await self._transactions.write(lambda connection: connection.execute(change).rowcount > 0)

    async def put_down(self, row_id: int) -> None:
        change = self._ours().filter_by(id=row_id).values(running=False)
        await self._transactions.write(lambda connection: connection.execute(change))

    async def hand_back(self) -> None:
        await self._transactions.write(lambda connection: connection.execute(self._ours().values(_RELEASED)))

    def _finish(self, connection: Connection, ids: Collection[int]) -> None:
        """The lane goes to the back of the line."""
        lanes = select(inbox.c.lane).where(inbox.c.id.in_(ids))
        rest = select(inbox.c.id).where(_WAITING, inbox.c.lane.in_(lanes)).with_for_update(skip_locked=True)
        connection.execute(update(inbox).where(inbox.c.id.in_(rest)).values(in_line_since=NOW))
        super()._finish(connection, ids)

    def _ours(self) -> Update:
        return update(inbox).where(_WAITING, inbox.c.holder == self._holder)

    def _claiming(self, heavy: bool, most: int) -> Update:
        """A lane hands out one update at a time, in order."""
        other = inbox.alias("other")
        ahead = exists().where(
            other.c.payload.is_not(None),
            other.c.lane == inbox.c.lane,
            or_(other.c.id < inbox.c.id, other.c.holder.is_not(None)),
        )
        first = (
            select(inbox.c.id)
            .where(_WAITING, inbox.c.holder.is_(None), inbox.c.is_heavy == heavy, ~ahead)
            .order_by(func.coalesce(inbox.c.in_line_since, inbox.c.received_at), inbox.c.id)
            .limit(most)
            .with_for_update(skip_locked=True, of=inbox)
            .cte()  # As a subquery it might be run more than once, and pass its limit.
        )
        lease = {"holder": self._holder, "held_until": NOW + LEASE_SECONDS}
        return update(inbox).where(inbox.c.id == first.c.id).values(lease).returning(inbox)
