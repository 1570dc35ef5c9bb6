"""Keep every track's feature vector in memory, for similar tracks and genres."""

import asyncio
from dataclasses import dataclass

from gigprint.core.arrays import Floats
from gigprint.core.features.statistics import summary_statistics
from gigprint.core.features.vector import joined
from gigprint.index.cache.snapshots import Snapshot, Snapshots
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.threads import Threads, for_each, usable_cores


@dataclass(frozen=True, eq=False)
class TrackFeatures:
    snapshot: Snapshot
    vectors: dict[int, Floats]


class FeatureCache:
    def __init__(self, catalogue: Catalogue, snapshots: Snapshots, threads: Threads) -> None:
        self._catalogue = catalogue
        self._snapshots = snapshots
        self._threads = threads
        self._latest: TrackFeatures | None = None
        self._one_at_a_time = asyncio.Lock()

    async def current(self) -> TrackFeatures:
        snapshot = await self._snapshots.current()
        async with self._one_at_a_time:
            if self._latest is None or self._latest.snapshot is not snapshot:
                self._latest = TrackFeatures(snapshot, await self._vectors(snapshot))
            return self._latest

    async def _vectors(self, snapshot: Snapshot) -> dict[int, Floats]:
        known = {}
        if before := self._latest:
            entries = before.snapshot.entries
            known = {key: v for key, v in before.vectors.items() if snapshot.entries.get(key) == entries[key]}
        if new := [key for key in snapshot.encoded.hashprints if key not in known]:
            known |= await self._load(new)
        return dict(sorted(known.items()))

    async def _load(self, track_ids: list[int]) -> dict[int, Floats]:
        profiles = await self._catalogue.profiles(track_ids)
        embeddings = await self._catalogue.embeddings(track_ids)

        async def make(track_id: int) -> None:
            if sound := await self._catalogue.sound(track_id):
                profiles[track_id] = await self._threads.run(summary_statistics, sound)

        # An older library has none until its next change.
        await for_each([key for key in track_ids if key not in profiles], make, at_once=usable_cores())
        return {key: joined(profiles[key], embeddings.get(key)) for key in track_ids if key in profiles}
