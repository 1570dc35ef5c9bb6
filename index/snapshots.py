"""Keep a searchable picture of the catalogue in memory, and in step with other programs."""

import asyncio
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from core.hashprints import Encoder
from index.cache import Cache, Coded
from index.catalogue import Catalogue
from index.cores import Threads, for_each, usable_cores
from index.errors import EmptyLibraryError
from index.graph import Graph
from index.records import Entry
from index.results import Track

# How long a search waits for the newest tracks before it goes ahead without them.
_PATIENCE_SECONDS = 3


@dataclass(frozen=True)
class Snapshot:
    version: int
    encoder: Encoder
    entries: dict[int, Entry]
    coded: Coded

    @cached_property
    def tracks(self) -> dict[int, Track]:
        return {track_id: entry.track for track_id, entry in self.entries.items()}


class Snapshots:
    def __init__(self, catalogue: Catalogue, cache: Cache, threads: Threads) -> None:
        self._catalogue = catalogue
        self._cache = cache
        self._threads = threads
        self._latest: Snapshot | None = None
        self._refreshing: asyncio.Task[None] | None = None
        self._one_at_a_time = asyncio.Lock()

    async def current(self) -> Snapshot:
        version = (await self._catalogue.state()).version
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_SECONDS if self._latest else None):
                # A refresh that is already under way may have read the catalogue before this version.
                if self._refreshing and not self._refreshing.done() and not self._has(version):
                    await asyncio.shield(self._refreshing)
                if not self._has(version):
                    if self._refreshing is None or self._refreshing.done():
                        self._refreshing = asyncio.create_task(self.refresh())
                    await asyncio.shield(self._refreshing)
        if self._latest is None:
            raise EmptyLibraryError
        return self._latest

    async def exact(self) -> Snapshot | None:
        """With every track, however long that takes. None when there are none."""
        if not self._has((await self._catalogue.state()).version):
            await self.refresh()
        return self._latest

    async def refresh(self) -> None:
        """Code the tracks that are new, and drop those that are gone."""
        async with self._one_at_a_time:
            contents = await self._catalogue.contents()
            encoder = contents.encoder
            # The first build has stored tracks but no filters yet, or was killed at that point.
            if encoder is None and (covariances := await self._catalogue.covariances()):
                encoder = await self._threads.run(Encoder.fit, covariances)
            if encoder is None or not contents.entries:
                self._latest = None
            else:
                self._latest = await self._snapshot(contents.state.version, contents.entries, encoder)

    async def refit(self) -> None:
        """Learn new filters. Their cache is saved first, so other programs find it ready."""
        async with self._one_at_a_time:
            encoder = await self._threads.run(Encoder.fit, await self._catalogue.covariances())
            snapshot = await self._snapshot(-1, await self._catalogue.entries(), encoder)
            await self._catalogue.adopt(encoder)
            self._latest = replace(snapshot, version=(await self._catalogue.state()).version)

    async def close(self) -> None:
        if self._refreshing:
            self._refreshing.cancel()
            await asyncio.gather(self._refreshing, return_exceptions=True)

    def _has(self, version: int) -> bool:
        return self._latest is not None and self._latest.version == version

    async def _snapshot(self, version: int, entries: list[Entry], encoder: Encoder) -> Snapshot:
        sha256 = {entry.track.id: entry.sha256 for entry in entries}
        known = await self._known(encoder.generation, sha256)
        hashprints = {track_id: codes for track_id, codes in known.hashprints.items() if track_id in sha256}

        async def encode(track_id: int) -> None:
            if (spectrogram := await self._catalogue.spectrogram(track_id)) is not None:
                hashprints[track_id] = await self._threads.run(encoder.encode, spectrogram)

        await for_each(sorted(sha256.keys() - hashprints.keys()), encode, at_once=usable_cores())
        coded = known
        if hashprints.keys() != known.hashprints.keys():
            graph = await self._threads.run(known.graph.updated, hashprints, threads=usable_cores())
            coded = Coded(encoder.generation, hashprints, {key: sha256[key] for key in hashprints}, graph)
        if hashprints and (coded is not known or not self._cache.has(encoder.generation)):
            await self._threads.run(self._cache.save, coded)
        return Snapshot(version, encoder, {entry.track.id: entry for entry in entries}, coded)

    async def _known(self, generation: str, sha256: dict[int, str]) -> Coded:
        """The work already done for these tracks: in memory, or by another program on disk."""

        def useful(coded: Coded | None) -> int:
            if coded is None or coded.generation != generation:
                return 0
            shared = coded.sha256.keys() & sha256.keys()
            return len(shared) if all(coded.sha256[key] == sha256[key] for key in shared) else 0

        best = self._latest.coded if self._latest else None
        if useful(best) < len(sha256):
            best = max(best, await self._threads.run(self._cache.load, generation), key=useful)
        return best if best and useful(best) else Coded(generation, {}, {}, Graph.empty())
