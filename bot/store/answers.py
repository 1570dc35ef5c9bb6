"""What the bot answered, and what the user made of it. No sound is among it."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    Row,
    and_,
    delete,
    distinct,
    func,
    not_,
    or_,
    select,
    update,
)

from gigprint.bot.store.schema import answers
from gigprint.bot.store.transactions import Transactions, insert_unless_there
from gigprint.core.notation.harmony import Harmony, from_json, to_json
from gigprint.index.results import Match, SearchBy, Track

NONE_OF_THEM = -1

# The names to show for the recording itself, and then for each guess.
Genres = tuple[tuple[str, ...], ...]

_NAMED = or_(answers.c.choice >= 0, and_(answers.c.choice.is_(None), answers.c.confident))
_WRONG = and_(answers.c.confident, func.coalesce(answers.c.choice, 0) != 0)
_NOT_SURE = not_(or_(answers.c.confident, answers.c.is_strum))


@dataclass(frozen=True, kw_only=True)
class Answer:
    id: int
    user_id: int
    chat_id: int
    at: float
    file_id: str
    artist: str | None
    confident: bool
    combined: bool
    clip_seconds: float
    guesses: tuple[Match, ...]
    choice: int | None = None  # The guess that the user called right, or `NONE_OF_THEM`.
    genres: Genres = ()
    harmony: Harmony | None = None  # Of the recording itself, unless its song was named.
    is_strum: bool = False  # Then it asked for a chord, and no song was missed.

    @property
    def song(self) -> Match | None:
        if self.choice is None:
            return self.guesses[0] if self.confident else None
        return None if self.choice == NONE_OF_THEM else self.guesses[self.choice]

    @property
    def is_hum(self) -> bool:
        """Only a strum, or a voice that holds no tune, has no guesses."""
        return self.guesses[0].by == SearchBy.MELODY if self.guesses else not self.is_strum

    @property
    def genre(self) -> tuple[str, ...]:
        """That of the song, or of the recording when there is none."""
        place = 1 + self.guesses.index(self.song) if self.song else 0
        return self.genres[place] if self.genres else ()


@dataclass(frozen=True)
class Tally:
    recordings: int
    not_sure: int
    wrong: int
    users: int


class Answers:
    def __init__(self, transactions: Transactions) -> None:
        self._transactions = transactions

    async def record(self, answer: Answer) -> None:
        as_json = {
            "guesses": json.dumps(
                [asdict(replace(guess, copies=())) for guess in answer.guesses], default=str
            ),
            "genres": json.dumps(answer.genres),
            "harmony": answer.harmony and to_json(answer.harmony),
        }

        def work(connection: Connection) -> None:
            connection.execute(delete(answers).where(answers.c.id == answer.id))
            connection.execute(insert_unless_there(connection, answers), vars(answer) | as_json)

        await self._transactions.write(work)

    async def choose(self, answer_id: int, choice: int | None) -> None:
        change = update(answers).filter_by(id=answer_id).values(choice=choice)
        await self._transactions.write(lambda connection: connection.execute(change))

    async def move(self, user_id: int, chat_id: int, *, to_chat_id: int) -> None:
        change = update(answers).filter_by(user_id=user_id, chat_id=chat_id).values(chat_id=to_chat_id)
        await self._transactions.write(lambda connection: connection.execute(change))

    async def get(self, answer_id: int) -> Answer | None:
        return next(iter(await self._newest(answers.c.id == answer_id)), None)

    async def latest(self, user_id: int, *, before_id: int) -> Answer | None:
        found = await self._newest(answers.c.user_id == user_id, answers.c.id < before_id, most=1)
        return next(iter(found), None)

    async def songs(
        self, user_id: int, *, since: float = 0, skip: int = 0, most: int | None = None
    ) -> list[Answer]:
        """The answers that named a song, newest first."""
        return await self._newest(
            answers.c.user_id == user_id, answers.c.at >= since, _NAMED, skip=skip, most=most
        )

    async def count_songs(self, user_id: int) -> int:
        query = select(func.count()).where(answers.c.user_id == user_id, _NAMED)
        return await self._transactions.read(lambda connection: connection.execute(query).scalar_one())

    async def misses(self, *, most: int) -> list[Answer]:
        return await self._newest(or_(_NOT_SURE, _WRONG), most=most)

    async def tally(self, *, since: float = 0) -> Tally:
        counts = (func.count().filter(_NOT_SURE), func.count().filter(_WRONG))
        query = select(func.count(), *counts, func.count(distinct(answers.c.user_id)))
        query = query.where(answers.c.at >= since)
        return Tally(*await self._transactions.read(lambda connection: connection.execute(query).one()))

    async def _newest(
        self, *conditions: ColumnElement[bool], skip: int = 0, most: int | None = None
    ) -> list[Answer]:
        query = select(answers).where(*conditions).order_by(answers.c.id.desc()).offset(skip).limit(most)
        return await self._transactions.read(lambda connection: list(map(_answer, connection.execute(query))))


def _answer(row: Row[Any]) -> Answer:
    fields = row._asdict()
    fields["guesses"] = tuple(map(_match, json.loads(row.guesses)))
    fields["genres"] = tuple(map(tuple, json.loads(row.genres)))
    fields["harmony"] = row.harmony and from_json(row.harmony)
    return Answer(**fields)


def _match(fields: dict[str, Any]) -> Match:
    fields["track"]["path"] = Path(fields["track"]["path"])
    fields["track"] = Track(**fields["track"])
    fields["copies"] = ()
    fields["by"] = SearchBy(fields.get("by", SearchBy.SOUND))
    return Match(**fields)
