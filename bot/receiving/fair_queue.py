"""A queue in which senders take turns."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Generic, TypeVar

_Item = TypeVar("_Item")


class FairQueue(Generic[_Item]):
    """Each lane hands out one item at a time, in order, and then goes to the back of the line."""

    def __init__(self) -> None:
        self._lanes: dict[str, deque[_Item]] = {}
        self._line: dict[str, None] = {}  # An ordered set of the lanes with nothing in hand.
        self._size = 0

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[_Item]:
        return chain.from_iterable(self._lanes.values())

    def backlog(self, lane: str) -> int:
        return len(self._lanes.get(lane, ()))

    def put(self, lane: str, item: _Item) -> None:
        if lane not in self._lanes:
            self._lanes[lane] = deque()
            self._line[lane] = None
        self._lanes[lane].append(item)
        self._size += 1

    def take(self, may_start: Callable[[_Item], bool]) -> _Item | None:
        """The first item in line that may start. Its lane is held until `finish` or `put_back`."""
        for lane in self._line:
            if may_start(self._lanes[lane][0]):
                del self._line[lane]
                return self._lanes[lane][0]
        return None

    def send_back(self, which: Callable[[_Item], bool]) -> None:
        """Move the lanes that begin with such an item to the back of the line."""
        for lane in [lane for lane in self._line if which(self._lanes[lane][0])]:
            self._line[lane] = self._line.pop(lane)

    def put_back(self, lane: str) -> None:
        self._line[lane] = None

    def finish(self, lane: str) -> None:
        self._lanes[lane].popleft()
        self._size -= 1
        if self._lanes[lane]:
            self.put_back(lane)
        else:
            del self._lanes[lane]
