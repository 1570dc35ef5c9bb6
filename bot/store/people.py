"""Each user's settings. Someone who has changed none has no row."""

import time
from dataclasses import dataclass

from sqlalchemy import delete, insert, select, update

from bot.store.schema import answers, people
from bot.store.transactions import Transactions

# Telegram tells no time zone, so an evening is a length of time.
EVENING_HOURS = 12


@dataclass(frozen=True)
class Preferences:
    language: str | None = None
    artist: str | None = None


class People:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def preferences(self, user_id: int) -> Preferences:
        async with self._transactions.reading() as connection:
            row = (await connection.execute(select(people).filter_by(user_id=user_id))).first()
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
        async with self._transactions.writing() as connection:
            for table in (people, answers):
                await connection.execute(delete(table).filter_by(user_id=user_id))

    async def _set(self, user_id: int, **values: object) -> None:
        async with self._transactions.writing() as connection:
            if not (
                await connection.execute(update(people).filter_by(user_id=user_id).values(values))
            ).rowcount:
                await connection.execute(insert(people).values(user_id=user_id, **values))
            await connection.execute(delete(people).filter_by(user_id=user_id, language=None, artist=None))
