"""A stored update on its way to an answer."""

from dataclasses import dataclass

from bot.asks import Ask
from bot.store.inbox import Letter


@dataclass(frozen=True, eq=False)
class Job:
    id: int
    letter: Letter
    ask: Ask
