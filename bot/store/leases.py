"""The inbox as replicas share it in PostgreSQL. Times are the server's, so their clocks may differ."""

from collections.abc import Collection, Mapping
from uuid import uuid4

from sqlalchemy import (
    ColumnElement,
    Connection,
    Float,
    Integer,
    Update,
    any_,
    cast,
    exists,
    extract,
    func,
    or_,
    select,
    update,
)

from gigprint.bot.store.inbox import IN_GROUP, Inbox, InboxRow, inbox_row
from gigprint.bot.store.schema import inbox
from gigprint.bot.store.transactions import Transactions

LEASE_SECONDS = 15.0
NOW = cast(extract("epoch", func.statement_timestamp()), Float)

_WAITING = inbox.c.payload.is_not(None)
_GROUP = func.split_part(inbox.c.lane, IN_GROUP, 2)  # Empty for a private chat.
_IN_LINE = (func.coalesce(inbox.c.in_line_since, inbox.c.received_at), inbox.c.id)
_RELEASED = {"holder": None, "held_until": None, "running": False}


class LeasedInbox(Inbox):
    def __init__(self, transactions: Transactions) -> None:
        super().__init__(transactions)
        self._holder = uuid4().hex

    async def claim(
        self, room: Mapping[bool, int], full_groups: Collection[tuple[bool, int]] = ()
    ) -> tuple[dict[int, InboxRow], int]:
        """Lease so many heavy updates and so many light ones. Also tells how many wait in all.

        A group gets at most one of each kind, and none of a kind that `full_groups` names with it.
        """

        def work(connection: Connection) -> tuple[dict[int, InboxRow], int]:
            waiting = connection.execute(select(func.count()).where(_WAITING)).scalar_one()
            claims = [
                self._claiming(heavy, most, [str(group) for kind, group in full_groups if kind == heavy])
                for heavy, most in room.items()
                if waiting and most > 0
            ]
            rows = {row.id: inbox_row(row) for claim in claims for row in connection.execute(claim)}
            if groups := {row.lane.partition(IN_GROUP)[2] for row in rows.values()} - {""}:
                _to_the_back(connection, _GROUP.in_(groups))
            return rows, waiting

        return await self._transactions.write(work)

    async def backlogs(self, lanes: Collection[str]) -> dict[str, int]:
        return await self._count_by(inbox.c.lane, lanes)

    async def group_backlogs(self, groups: Collection[int]) -> dict[int, int]:
        counts = await self._count_by(_GROUP, list(map(str, groups))) if groups else {}
        return {int(group): count for group, count in counts.items()}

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
        _to_the_back(connection, inbox.c.lane.in_(select(inbox.c.lane).where(inbox.c.id.in_(ids))))
        super()._finish(connection, ids)

    async def _count_by(self, key: ColumnElement[str], among: Collection[str]) -> dict[str, int]:
        query = select(key.label("key"), func.count()).where(_WAITING, key.in_(among)).group_by("key")
        return await self._transactions.read(lambda c: {row[0]: row[1] for row in c.execute(query)})

    def _ours(self) -> Update:
        return update(inbox).where(_WAITING, inbox.c.holder == self._holder)

    def _claiming(self, heavy: bool, most: int, full_groups: Collection[str]) -> Update:
        """A lane hands out one update at a time, in order."""
        other = inbox.alias("other")
        ahead = exists().where(
            other.c.payload.is_not(None),
            other.c.lane == inbox.c.lane,
            or_(other.c.id < inbox.c.id, other.c.holder.is_not(None)),
        )
        free = (_WAITING, inbox.c.holder.is_(None))
        place = func.row_number().over(partition_by=_GROUP, order_by=_IN_LINE)
        heads = (
            select(inbox.c.id, or_(_GROUP == "", place == 1).label("is_next"))
            .where(*free, inbox.c.is_heavy == heavy, _GROUP.not_in(full_groups), ~ahead)
            .subquery("heads")
        )
        first = (
            select(inbox.c.id)
            .where(
                *free,
                inbox.c.id == any_(func.array(select(heads.c.id).where(heads.c.is_next).scalar_subquery())),
            )
            .order_by(*_IN_LINE)
            .limit(most)
            .with_for_update(skip_locked=True, of=inbox)
            .cte()  # As a subquery it might be run more than once, and pass its limit.
        )
        lease = {"holder": self._holder, "held_until": NOW + LEASE_SECONDS}
        return update(inbox).where(inbox.c.id == first.c.id).values(lease).returning(inbox)


def _to_the_back(connection: Connection, which: ColumnElement[bool]) -> None:
    rows = select(inbox.c.id).where(_WAITING, which).with_for_update(skip_locked=True)
    connection.execute(update(inbox).where(inbox.c.id.in_(rows)).values(in_line_since=NOW))
