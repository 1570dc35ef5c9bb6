"""Named spans of time that the rate limiter books: in memory, or in PostgreSQL for all replicas."""

import time
import zlib
from collections.abc import Collection
from typing import Protocol

from sqlalchemy import ColumnElement, Connection, delete, func, select

from gigprint.bot.store.leases import NOW
from gigprint.bot.store.schema import send_slots
from gigprint.bot.store.transactions import Transactions, insert_unless_there

_PRUNE_SECONDS = 10


class SendSlots(Protocol):
    async def book(self, name: str, seconds: float) -> float:
        """Add `seconds` to the end of that slot, and tell how long it is until they end."""

    async def block(self, name: str, seconds: float) -> None:
        """Make that slot last at least `seconds` from now."""

    async def remaining(self, names: Collection[str]) -> dict[str, float]:
        """The seconds left of those slots that have not ended."""

    async def take(self, prefix: str, name: str, seconds: float, *, most: int) -> float:
        """Book `prefix + name` and give 0. If `most` slots have that prefix, give the time until one ends."""


class LocalSendSlots:
    def __init__(self) -> None:
        self._until: dict[str, float] = {}
        self._pruned_at = 0.0

    async def book(self, name: str, seconds: float) -> float:
        now = self._now()
        self._until[name] = max(self._until.get(name, now), now) + seconds
        return self._until[name] - now

    async def block(self, name: str, seconds: float) -> None:
        now = self._now()
        self._until[name] = max(self._until.get(name, now), now + seconds)

    async def remaining(self, names: Collection[str]) -> dict[str, float]:
        now = self._now()
        return {name: left for name in names if (left := self._until.get(name, now) - now) > 0}

    async def take(self, prefix: str, name: str, seconds: float, *, most: int) -> float:
        taken = await self.remaining([other for other in self._until if other.startswith(prefix)])
        if len(taken) >= most:
            return min(taken.values())
        await self.block(prefix + name, seconds)
        return 0

    def _now(self) -> float:
        now = time.monotonic()
        if now - self._pruned_at > _PRUNE_SECONDS:
            self._until = {name: until for name, until in self._until.items() if until > now}
            self._pruned_at = now
        return now


class SharedSendSlots:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def book(self, name: str, seconds: float) -> float:
        until = func.greatest(send_slots.c.booked_until, NOW) + seconds
        return await self._transactions.write(lambda connection: _extend(connection, name, seconds, until))

    async def block(self, name: str, seconds: float) -> None:
        await self._transactions.write(lambda connection: _block(connection, name, seconds))

    async def remaining(self, names: Collection[str]) -> dict[str, float]:
        return await self._transactions.read(lambda c: _remaining(c, send_slots.c.name.in_(names)))

    async def take(self, prefix: str, name: str, seconds: float, *, most: int) -> float:
        def work(connection: Connection) -> float:
            # Or two replicas could each take the last slot.
            connection.execute(select(func.pg_advisory_xact_lock(zlib.crc32(prefix.encode()))))
            taken = _remaining(connection, send_slots.c.name.startswith(prefix))
            if len(taken) >= most:
                return min(taken.values())
            _block(connection, prefix + name, seconds)
            return 0

        return await self._transactions.write(work)

    async def prune(self) -> None:
        pruning = delete(send_slots).where(send_slots.c.booked_until < NOW)
        await self._transactions.write(lambda connection: connection.execute(pruning))


def _remaining(connection: Connection, which: ColumnElement[bool]) -> dict[str, float]:
    left = send_slots.c.booked_until - NOW
    return {
        row[0]: row[1] for row in connection.execute(select(send_slots.c.name, left).where(which, left > 0))
    }


def _block(connection: Connection, name: str, seconds: float) -> None:
    _extend(connection, name, seconds, func.greatest(send_slots.c.booked_until, NOW + seconds))


def _extend(connection: Connection, name: str, seconds: float, until: ColumnElement[float]) -> float:
    connection.exec_driver_sql("SET LOCAL synchronous_commit = off")  # Not worth a wait for the disk.
    booking = insert_unless_there(connection, send_slots, otherwise={"booked_until": until})
    booking = booking.values(name=name, booked_until=NOW + seconds)
    return float(connection.execute(booking.returning(send_slots.c.booked_until - NOW)).scalar_one())
