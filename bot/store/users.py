"""Each user's settings. Someone who has changed none has no row."""

import time
from dataclasses import dataclass

from sqlalchemy import Connection, delete, select

from gigprint.bot.store.schema import answers, users
from gigprint.bot.store.transactions import Transactions, insert_unless_there

# Telegram tells no time zone, so an evening is a length of time.
EVENING_HOURS = 12


@dataclass(frozen=True)
class Preferences:
    language: str | None = None
    artist: str | None = None


class Users:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def preferences(self, user_id: int) -> Preferences:
        query = select(users).where(users.c.user_id == user_id)
        row = await self._transactions.read(lambda connection: connection.execute(query).first())
        if row is None:
            return Preferences()
        return Preferences(
            row.language, row.artist if row.artist and row.artist_until > time.time() else None
        )

    async def set_language(self, user_id: int, language: str | None) -> None:
        await self._set(user_id, language=language)

    async def set_artist(self, user_id: int, artist: str | None) -> None:
        await self._set(user_id, artist=artist, artist_until=time.time() + EVENING_HOURS * 3600)

    async def forget(self, user_id: int) -> None:
        def work(connection: Connection) -> None:
            for table in (users, answers):
                connection.execute(delete(table).filter_by(user_id=user_id))

        await self._transactions.write(work)

    async def _set(self, user_id: int, **values: object) -> None:
        def work(connection: Connection) -> None:
            setting = insert_unless_there(connection, users, otherwise=values)
            connection.execute(setting.values(user_id=user_id, **values))
            connection.execute(delete(users).filter_by(user_id=user_id, language=None, artist=None))

        await self._transactions.write(work)
