"""Telegram's limits as replicas share them in PostgreSQL: each message books its time in one queue."""

from sqlalchemy import ColumnElement, Connection, delete, func

from gigprint.bot.store.leases import NOW
from gigprint.bot.store.schema import send_slots
from gigprint.bot.store.transactions import Transactions, insert_unless_there


class SendSlots:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def book(self, name: str, seconds: float) -> float:
        """Take the next `seconds` of that queue, and tell how long it is until they end."""
        return await self._extend(name, seconds, func.greatest(send_slots.c.booked_until, NOW) + seconds)

    async def block(self, name: str, seconds: float) -> None:
        await self._extend(name, seconds, func.greatest(send_slots.c.booked_until, NOW + seconds))

    async def prune(self) -> None:
        pruning = delete(send_slots).where(send_slots.c.booked_until < NOW)
        await self._transactions.write(lambda connection: connection.execute(pruning))

    async def _extend(self, name: str, seconds: float, until: ColumnElement[float]) -> float:
        def work(connection: Connection) -> float:
            connection.exec_driver_sql("SET LOCAL synchronous_commit = off")  # Not worth a wait for the disk.
            booking = insert_unless_there(connection, send_slots, otherwise={"booked_until": until})
            booking = booking.values(name=name, booked_until=NOW + seconds)
            return float(connection.execute(booking.returning(send_slots.c.booked_until - NOW)).scalar_one())

        return await self._transactions.write(work)
