"""How fast one sender may ask."""

from collections import deque
from enum import Enum, auto

# Three albums, or more notes than anyone can record.
PER_MINUTE = 30
INLINE_PER_MINUTE = 120  # One comes with every pause in typing.


class Verdict(Enum):
    HANDLE = auto()
    TELL_TO_WAIT = auto()
    DROP = auto()


class Throttle:
    def __init__(self) -> None:
        self._handled: dict[str, deque[float]] = {}
        self._told: dict[str, float] = {}

    def judge(self, source: str, *, backlog: int, now: float, most: int = PER_MINUTE) -> Verdict:
        """The backlog counts too, or slow files at the allowed rate could fill the queue."""
        handled = self._handled.setdefault(source, deque())
        while handled and handled[0] <= now - 60:
            handled.popleft()
        if max(len(handled), backlog) < most:
            handled.append(now)
            return Verdict.HANDLE
        if backlog > most or (source in self._told and self._told[source] > now - 60):
            return Verdict.DROP
        self._told[source] = now
        return Verdict.TELL_TO_WAIT

    def take_back(self, source: str, *, now: float) -> None:
        """Undo the verdicts given at `now`, whose updates were not stored and will come again."""
        while (handled := self._handled.get(source)) and handled[-1] == now:
            handled.pop()
        if self._told.get(source) == now:
            del self._told[source]

    def forget_idle(self, *, now: float) -> None:
        self._handled = {
            source: times for source, times in self._handled.items() if times and times[-1] > now - 60
        }
        self._told = {source: told for source, told in self._told.items() if told > now - 60}
