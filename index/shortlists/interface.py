"""What hnswlib and pgvector both do for a search."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.hashprint.encoder import Hashprints

HNSW_LINKS = 12
HNSW_EF_CONSTRUCTION = 48
HNSW_EF_SEARCH = 16


class Neighbours(NamedTuple):
    """One row for each stored shingle that was found, in no order."""

    probes: Integers  # Which of the shingles asked about it is near.
    owners: Integers
    cosines: Floats

    @classmethod
    def none(cls) -> "Neighbours":
        return cls(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0, np.float32))

    def where(self, chosen: Integers) -> "Neighbours":
        return Neighbours(self.probes[chosen], self.owners[chosen], self.cosines[chosen])


class Shortlist(Protocol):
    def neighbours(self, shingles: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        """Up to `count` for each shingle, from tracks not in `without`. It blocks, so call it on a thread."""


class ShingleStore(Protocol):
    """Keeps the shingles for all the programs that use a library. A removed track's shingles go with it."""

    async def lacking(self, generation: str) -> set[int]: ...

    async def add(self, generation: str, tracks: Mapping[int, Hashprints]) -> None: ...

    async def keep_only(self, generations: Collection[str | None]) -> None: ...

    def shortlist(self, generation: str, among: Collection[int]) -> Shortlist: ...
