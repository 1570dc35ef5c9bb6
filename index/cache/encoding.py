"""Bring the cache and the shortlist in step with the catalogue, encoding only the tracks that they lack."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass

from gigprint.core.hashprint.encoder import Encoder, Hashprints
from gigprint.core.hashprint.packed import PackedCodes
from gigprint.index.cache.folder import Cache
from gigprint.index.cache.planning import Plan, plan
from gigprint.index.cache.progress import EncodingProgress
from gigprint.index.cache.segment import Part, Segment
from gigprint.index.shortlists.graph import Graph, Graphs
from gigprint.index.shortlists.interface import ShingleStore, Shortlist
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Content
from gigprint.index.threads import Threads, for_each, usable_cores

CHECKPOINT_TRACKS = 100  # A kill loses the work on at most so many.


@dataclass(frozen=True)
class EncodedTracks:
    """Tracks as one generation of the encoder sees them."""

    hashprints: dict[int, Hashprints]
    sha256: dict[int, str]
    packs: list[PackedCodes]  # They may also hold tracks that were removed.
    shortlist: Shortlist


class TrackEncoder:
    def __init__(
        self, catalogue: Catalogue, cache: Cache, threads: Threads, shingles: ShingleStore | None
    ) -> None:
        """Without a store for the `shingles`, each segment carries a graph of its own."""
        self._catalogue = catalogue
        self._cache = cache
        self._threads = threads
        self._shingles = shingles

    async def load(self, wanted: Mapping[int, Content], encoder: Encoder, version: int) -> EncodedTracks:
        parts = await self._cover(wanted, encoder, version, for_searching=True)
        await self._threads.run(self._cache.drop_unused, {p.segment for p in parts}, up_to_version=version)
        await self._threads.run(self._cache.keep_only, encoder.generation, spare_newer=True)
        hashprints = dict(sorted((key, part.segment.tracks[key]) for part in parts for key in part.ids))
        return EncodedTracks(
            hashprints,
            {key: wanted[key].sha256 for key in hashprints},
            [part.segment.packed for part in parts],
            self._shingles.shortlist(encoder.generation, hashprints.keys())
            if self._shingles
            else Graphs([(part.segment.graph, part.ids) for part in parts if part.segment.graph]),
        )

    async def store(self, wanted: Mapping[int, Content], encoder: Encoder, version: int) -> None:
        """For the writer, who reads no segment that it leaves as it is."""
        parts = await self._cover(wanted, encoder, version, for_searching=False)
        await self._threads.run(self._cache.drop_unused, {p.segment for p in parts}, up_to_version=math.inf)

    async def keep_only(self, generation: str | None, *, previous: str | None) -> None:
        await self._threads.run(self._cache.keep_only, generation)
        if self._shingles:
            # Other machines search by the previous shingles until they have re-encoded their own caches.
            await self._shingles.keep_only({generation, previous} if generation else set())

    async def _cover(
        self, wanted: Mapping[int, Content], encoder: Encoder, version: int, *, for_searching: bool
    ) -> list[Part]:
        without_shingles = await self._shingles.lacking(encoder.generation) if self._shingles else set()
        needed = wanted.keys() if for_searching else without_shingles
        planned = await self._threads.run(self._sound_plan, wanted, encoder.generation, needed)
        known = {key: part.segment.tracks[key] for part in planned.dissolved for key in part.ids}
        if planned.batches and not self._shingles:
            known |= await self._threads.run(self._checkpointed, wanted, encoder.generation)
        progress = EncodingProgress(sum(key not in known for batch in planned.batches for key in batch))
        parts = list(planned.kept)
        for batch in planned.batches:
            tracks = {key: known[key] for key in batch if key in known}
            missing = [key for key in batch if key not in known]
            for start in range(0, len(missing), CHECKPOINT_TRACKS):
                tracks |= (new := await self._encode(missing[start:][:CHECKPOINT_TRACKS], encoder, progress))
                if new and start + CHECKPOINT_TRACKS < len(missing):
                    await self._threads.run(self._save, new, wanted, encoder.generation, version, graph=False)
            if tracks:
                segment = await self._threads.run(
                    self._save, tracks, wanted, encoder.generation, version, graph=not self._shingles
                )
                parts.append(Part(segment, frozenset(tracks)))
        for part in parts:
            if not part.ids.isdisjoint(needed):
                await self._threads.run(part.segment.load, graph=for_searching and not self._shingles)
        if self._shingles and without_shingles:
            lacking = {key: part.segment.tracks[key] for part in parts for key in part.ids & without_shingles}
            await self._shingles.add(encoder.generation, lacking)
        return parts

    def _sound_plan(self, wanted: Mapping[int, Content], generation: str, needed: Collection[int]) -> Plan:
        """One that reads no damaged segment."""
        while True:
            planned = plan(
                (s for s in self._cache.segments(generation) if self._shingles or s.has_graph), wanted
            )
            read = [*planned.dissolved, *(part for part in planned.kept if not part.ids.isdisjoint(needed))]
            if not (damaged := [part.segment for part in read if not part.segment.load(graph=False)]):
                return planned
            for segment in damaged:
                self._cache.discard_damaged(segment)

    def _checkpointed(self, wanted: Mapping[int, Content], generation: str) -> dict[int, Hashprints]:
        """What an interrupted run had encoded. Its segments have no graph yet."""
        return {
            key: track
            for segment in self._cache.segments(generation)
            if not segment.has_graph and segment.load(graph=False)
            for key, track in segment.tracks.items()
            if wanted.get(key) == segment.contents[key]
        }

    async def _encode(
        self, ids: list[int], encoder: Encoder, progress: EncodingProgress
    ) -> dict[int, Hashprints]:
        tracks = {}

        async def encode(track_id: int) -> None:
            if (spectrogram := await self._catalogue.spectrogram(track_id)) is not None:
                tracks[track_id] = await self._threads.run(encoder.encode, spectrogram)
            progress.advance()

        # One more than the cores, so that none waits for the database.
        await for_each(ids, encode, at_once=usable_cores() + 1)
        return tracks

    def _save(
        self,
        tracks: dict[int, Hashprints],
        contents: Mapping[int, Content],
        generation: str,
        version: int,
        *,
        graph: bool,
    ) -> Segment:
        tracks = dict(sorted(tracks.items()))
        made = Graph.of(tracks, threads=usable_cores()) if graph else None
        return self._cache.save(
            Segment.of(tracks, contents, generation=generation, version=version, graph=made)
        )
