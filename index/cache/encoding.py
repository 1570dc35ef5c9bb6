"""Bring the cache and the shortlist in step with the catalogue, encoding only the tracks that they lack."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import partial

from gigprint.core.hashprint.encoder import Encoder, Hashprints
from gigprint.core.hashprint.packed import PackedTracks
from gigprint.index.cache.folder import Cache
from gigprint.index.cache.planning import plan
from gigprint.index.cache.progress import EncodingProgress
from gigprint.index.cache.segment import Part, Segment
from gigprint.index.shortlists.interface import ShingleStore, Shortlist
from gigprint.index.shortlists.inverted import ShingleIndexes
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Content
from gigprint.index.threads import Threads, for_each, usable_cores

CHECKPOINT_TRACKS = 200  # A kill loses the work on at most so many.
MOST_ENCODED_BESIDE_A_BUILD = 20


@dataclass(frozen=True)
class EncodedTracks:
    """Tracks as one generation of the encoder sees them."""

    hashprints: PackedTracks
    contents: Mapping[int, Content]
    shortlist: Shortlist


class TrackEncoder:
    def __init__(
        self, catalogue: Catalogue, cache: Cache, threads: Threads, shingles: ShingleStore | None
    ) -> None:
        """Without a store for the `shingles`, each segment carries an index of its own."""
        self._catalogue = catalogue
        self._cache = cache
        self._threads = threads
        self._shingles = shingles

    async def load(
        self, wanted: Mapping[int, Content], encoder: Encoder, version: int, *, beside_build: bool
    ) -> EncodedTracks:
        """With `beside_build`, what is not encoded yet is left to the build, unless that is very little."""
        if beside_build:
            missing = await self._threads.run(self._missing, wanted, encoder.generation)
            if len(missing) > MOST_ENCODED_BESIDE_A_BUILD:
                wanted = _without(
                    wanted, missing[MOST_ENCODED_BESIDE_A_BUILD:] if len(missing) == len(wanted) else missing
                )
        parts = await self._cover(wanted, encoder, version, drop_up_to=-1 if beside_build else version)
        await self._threads.run(self._cache.keep_only, encoder.generation, spare_newer=True)
        tracks = await self._threads.run(_tracks_of, parts)
        if self._shingles:
            return EncodedTracks(tracks, wanted, self._shingles.shortlist(encoder.generation, tracks))
        return EncodedTracks(tracks, wanted, ShingleIndexes([p.segment.index for p in parts], tracks.counted))

    async def store(
        self, wanted: Mapping[int, Content], encoder: Encoder, version: int, *, in_build: bool
    ) -> None:
        """For the writer, who alone knows that no segment holds tracks that it has not heard of."""
        await self._cover(wanted, encoder, version, drop_up_to=math.inf, in_build=in_build)

    async def keep_only(self, generation: str | None, *, previous: str | None) -> None:
        await self._threads.run(self._cache.keep_only, generation)
        if self._shingles:
            # Other machines search by the previous shingles until they have re-encoded their own caches.
            await self._shingles.keep_only({generation, previous} if generation else set())

    async def _cover(
        self,
        wanted: Mapping[int, Content],
        encoder: Encoder,
        version: int,
        *,
        drop_up_to: float,
        in_build: bool = False,
    ) -> list[Part]:
        missing = await self._threads.run(self._missing, wanted, encoder.generation)
        progress = EncodingProgress(len(missing), in_build=in_build)
        while True:
            later = missing[CHECKPOINT_TRACKS:]
            parts = await self._replanned(_without(wanted, later), encoder, version, progress)
            await self._threads.run(
                self._cache.drop_unused, {p.segment for p in parts}, up_to_version=drop_up_to
            )
            if not later:
                break
            # Another program may have done some of the rest meanwhile.
            missing = await self._threads.run(
                self._missing, {key: wanted[key] for key in later}, encoder.generation
            )
        if self._shingles and (lacking := await self._shingles.lacking(encoder.generation)):
            await self._shingles.add(
                encoder.generation, _tracks_of([Part(p.segment, p.ids & lacking) for p in parts])
            )
        return parts

    async def _replanned(
        self, wanted: Mapping[int, Content], encoder: Encoder, version: int, progress: EncodingProgress
    ) -> list[Part]:
        planned = await self._threads.run(lambda: plan(self._segments(encoder.generation), wanted))
        known, parts = _tracks_of(planned.dissolved), list(planned.kept)
        make = partial(
            Segment.of, generation=encoder.generation, version=version, with_index=not self._shingles
        )
        for batch in planned.batches:
            tracks = {key: known[key] for key in batch if key in known}
            if tracks := tracks | await self._encode([k for k in batch if k not in known], encoder, progress):
                segment = await self._threads.run(
                    self._cache.save, await self._threads.run(make, tracks, wanted)
                )
                parts.append(Part(segment, frozenset(tracks)))
        return parts

    def _segments(self, generation: str) -> list[Segment]:
        return [
            segment for segment in self._cache.segments(generation) if self._shingles or segment.has_index
        ]

    def _missing(self, wanted: Mapping[int, Content], generation: str) -> list[int]:
        contents = (segment.contents.items() for segment in self._segments(generation))
        return sorted(
            wanted.keys() - {key for held in contents for key, own in held if wanted.get(key) == own}
        )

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


def _tracks_of(parts: list[Part]) -> PackedTracks:
    return PackedTracks([(part.segment.packed, part.ids) for part in parts])


def _without(wanted: Mapping[int, Content], ids: Collection[int]) -> Mapping[int, Content]:
    left_out = set(ids)
    return {key: content for key, content in wanted.items() if key not in left_out} if ids else wanted
