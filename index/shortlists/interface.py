"""What faiss and pgvector both do for a search."""

from collections.abc import Collection, Mapping
from typing import NamedTuple, Protocol

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.shingles import Probes
from gigprint.core.matching.places import Places


class Neighbours(NamedTuple):
    """One row for each stored shingle that was found, in no order."""

    probes: Integers  # Which of the shingles asked about it is near.
    owners: Integers
    frames: Integers  # Where in its track it begins.

    @classmethod
    def joined(cls, parts: Collection["Neighbours"]) -> "Neighbours":
        return cls(*np.hstack([np.zeros((3, 0), np.int64), *map(np.array, parts)]))

    def places(self, asked: Probes) -> Places:
        return Places(self.owners, asked.hypotheses[self.probes], self.frames - asked.frames[self.probes])


class Shortlist(Protocol):
    def neighbours(self, shingles: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        """About `count` for each shingle, from tracks not in `without`. It blocks, so call it on a thread."""


class ShingleStore(Protocol):
    """Keeps the shingles for all the programs that use a library. A removed track's shingles go with it."""

    async def lacking(self, generation: str) -> set[int]: ...

    async def add(self, generation: str, tracks: Mapping[int, Hashprints]) -> None: ...

    async def keep_only(self, generations: Collection[str | None]) -> None: ...

    def shortlist(self, generation: str, among: Collection[int]) -> Shortlist: ...
