"""Keep every track's description in memory, for similar tracks and genres."""

import asyncio
from dataclasses import dataclass

from core.arrays import Floats
from core.description import joined
from core.similarity.profile import profile
from index.catalogue import Catalogue
from index.cores import Threads, for_each, usable_cores
from index.snapshots import Snapshot, Snapshots


@dataclass(frozen=True, eq=False)
class Described:
    snapshot: Snapshot
    vectors: dict[int, Floats]


class Descriptions:
    def __init__(self, catalogue: Catalogue, snapshots: Snapshots, threads: Threads) -> None:
        self._catalogue = catalogue
        self._snapshots = snapshots
        self._threads = threads
        self._latest: Described | None = None
        self._one_at_a_time = asyncio.Lock()

    async def current(self) -> Described:
        snapshot = await self._snapshots.current()
        async with self._one_at_a_time:
            if self._latest is None or self._latest.snapshot.version != snapshot.version:
                self._latest = Described(snapshot, await self._vectors(snapshot))
            return self._latest

    async def _vectors(self, snapshot: Snapshot) -> dict[int, Floats]:
        known = {}
        if before := self._latest:
            entries = before.snapshot.entries
            known = {key: v for key, v in before.vectors.items() if snapshot.entries.get(key) == entries[key]}
        if new := [key for key in snapshot.coded.hashprints if key not in known]:
            known |= await self._load(new)
        return dict(sorted(known.items()))

    async def _load(self, track_ids: list[int]) -> dict[int, Floats]:
        profiles = await self._catalogue.profiles(from_id=min(track_ids))
        embeddings = await self._catalogue.embeddings(from_id=min(track_ids))

        async def make(track_id: int) -> None:
            if sound := await self._catalogue.sound(track_id):
                profiles[track_id] = await self._threads.run(profile, sound)

        # An older library has none until its next change.
        await for_each([key for key in track_ids if key not in profiles], make, at_once=usable_cores())
        return {key: joined(profiles[key], embeddings.get(key)) for key in track_ids if key in profiles}
