"""What hnswlib and pgvector both do for a search."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from core.arrays import Floats, Integers
from core.hashprints import Hashprints

LINKS = 12
BUILDING_BREADTH = 48
SEARCH_BREADTH = 16


class Neighbours(NamedTuple):
    """One row for each stored key that was found, in no order."""

    probes: Integers  # Which of the keys asked about it is near.
    owners: Integers
    cosines: Floats

    @classmethod
    def none(cls) -> "Neighbours":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.float32))

    def where(self, chosen: Integers) -> "Neighbours":
        return Neighbours(self.probes[chosen], self.owners[chosen], self.cosines[chosen])


class Shortlist(Protocol):
    def neighbours(self, keys: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        """Up to `count` for each key, from tracks not in `without`. It blocks, so call it on a thread."""


class KeyStore(Protocol):
    """Keeps the keys for all the programs that use a library. A removed track's keys go with it."""

    async def lacking(self, generation: str) -> set[int]: ...

    async def add(self, generation: str, tracks: Mapping[int, Hashprints]) -> None: ...

    async def keep_only(self, generations: Collection[str | None]) -> None: ...

    def shortlist(self, generation: str, among: Collection[int]) -> Shortlist: ...
