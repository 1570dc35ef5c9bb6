"""Turn the recordings that were found into groups, each with a file to keep."""

import asyncio
import hashlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from gigprint.core.audio.quality import Quality
from gigprint.core.audio.sources import open_source
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.errors import AudioError
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.core.matching.copies import (
    SLACK_SECONDS,
    Overlap,
    copy_of,
    is_same_audio,
    line_up,
    sound_seconds,
)
from gigprint.core.matching.mixes import are_different_mixes
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.decoders.pool import Decoders
from gigprint.index.duplicates.best_copy import RatedCopy, best, inode_of, sounds_better
from gigprint.index.duplicates.clusters import Cluster, clusters, copies_in
from gigprint.index.duplicates.results import Copy, DuplicateGroup, Relation
from gigprint.index.files.ignore import is_in_bin
from gigprint.index.files.walk import location
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.threads import Threads, for_each, usable_cores


class Duplicates:
    def __init__(
        self, snapshot: Snapshot, catalogue: Catalogue, decoders: Decoders, threads: Threads
    ) -> None:
        self._snapshot = snapshot
        self._tracks = snapshot.encoded.hashprints
        self._catalogue = catalogue
        self._decoders = decoders
        self._threads = threads

    async def groups(self) -> list[DuplicateGroup]:
        stored = lru_cache(2)(self._catalogue.spectrogram_blocking)

        def is_same_mix(head: int, other: int, overlap: Overlap) -> bool:
            return not are_different_mixes(stored(head), stored(other), overlap.offset_seconds)

        found = await self._threads.run(clusters, self._snapshot.encoded, is_same_mix)
        rated = await self._inspect([key for cluster in found for key in (cluster.head, *cluster.copies)])
        groups = [
            await self._group([rated[key] for key in members])
            for cluster in found
            for part in self._divided(cluster, rated)
            for members in self._within_reach(self._one_to_a_file(part), rated)
        ]
        # A real file that has changed since the last build must not lose to its old self in a bin.
        groups = [
            g
            for g in groups
            if not rated[g.keep.id].is_in_bin or all(rated[c.track.id].is_in_bin for c in g.copies)
        ]
        return sorted(groups, key=lambda group: (-group.wasted_bytes, group.keep.path))

    async def copies_of(self, sound: Sound, source: Path | bytes | None) -> list[Copy]:
        hashprints = await self._threads.run(self._snapshot.encoder.encode, sound.spectrogram)
        stored = self._catalogue.spectrogram_blocking
        overlaps = await self._threads.run(
            copies_in, self._snapshot.encoded, hashprints, sound.spectrogram, stored
        )
        sha256 = await asyncio.to_thread(_sha256, source) if overlaps and source else None
        copies = [
            await self._copy(key, overlap, sound.spectrogram, sha256) for key, overlap in overlaps.items()
        ]
        own = await asyncio.to_thread(location, source) if isinstance(source, Path) else None
        copies = [
            replace(c, relation=Relation.ITSELF) if location(c.track.path) == own and c.present else c
            for c in copies
        ]
        return sorted(copies, key=_closest_first)

    def _divided(self, cluster: Cluster, rated: dict[int, RatedCopy]) -> list[list[int]]:
        """The songs inside a whole album's file are no copies of each other, so each gets a group."""
        whole = [
            key
            for key, o in cluster.copies.items()
            if 2 * o.shared_seconds > rated[cluster.head].sound_seconds
        ]
        parts: list[list[int]] = []
        reached = -float("inf")
        for key in sorted(cluster.copies.keys() - whole, key=lambda key: cluster.copies[key].offset_seconds):
            start, seconds = cluster.copies[key].offset_seconds, self._snapshot.tracks[key].seconds
            if not parts or start + seconds / 2 > reached:
                parts.append([])
            parts[-1].append(key)
            reached = max(reached, start + seconds)
        whole.append(cluster.head)
        if len(parts) <= 1:
            return [[cluster.head, *cluster.copies]]
        kept, _ = best([rated[key] for key in whole])
        return [members for members in (whole, *([kept.id, *part] for part in parts)) if len(members) > 1]

    def _one_to_a_file(self, members: list[int]) -> list[int]:
        """An album that plays a song twice has nothing to delete."""
        return [*{self._snapshot.tracks[key].path: key for key in reversed(members)}.values()][::-1]

    def _within_reach(self, members: list[int], rated: dict[int, RatedCopy]) -> Iterator[list[int]]:
        """When the longest file is gone, the one to keep may not overlap all the others."""
        while len(members) > 1:
            kept, _ = best([rated[key] for key in members])
            is_whole = all(rated[key].sound_seconds <= kept.sound_seconds + SLACK_SECONDS for key in members)
            near = [
                key
                for key in members
                if is_whole or copy_of(self._tracks[kept.id], self._tracks[key]) or key == kept.id
            ]
            if len(near) > 1:
                yield near
            members = [key for key in members if key not in near]

    async def _group(self, members: list[RatedCopy]) -> DuplicateGroup:
        kept, merits = best(members)
        spectrogram = await self._catalogue.spectrogram(kept.id)
        better = frozenset(member.id for member in members if sounds_better(member, kept))
        copies, spare_bytes, counted = [], {}, {kept.inode, None}
        for member in (member for member in members if member is not kept):
            overlap = await self._threads.run(line_up, self._tracks[kept.id], self._tracks[member.id])
            # The spectrogram is mono and ends at 5 kHz, so it cannot tell these differences.
            alike = all(getattr(member.facts, name) == getattr(kept.facts, name) for name in _AUDIBLE_FACTS)
            comparable = spectrogram if alike or not member.quality else None
            copies.append(copy := await self._copy(member.id, overlap, comparable, kept.entry.sha256))
            is_spare = member.inode not in counted and not (
                member.is_link or copy.has_more or member.id in better
            )
            spare_bytes[member.id] = member.entry.stamp.size_bytes if is_spare else 0
            counted.add(member.inode if is_spare else None)
        return DuplicateGroup(
            keep=kept.entry.track,
            merits=merits,
            copies=tuple(sorted(copies, key=_closest_first)),
            qualities={member.id: member.quality for member in members},
            spare_bytes=spare_bytes,
            better=better,
        )

    async def _copy(
        self, track_id: int, overlap: Overlap, other: Spectrogram | None, sha256: str | None
    ) -> Copy:
        extra, lacking = overlap.only_in_other_seconds, overlap.only_in_one_seconds
        if sha256 == self._snapshot.encoded.contents[track_id].sha256:
            relation = Relation.SAME_BYTES
        elif other and (own := await self._catalogue.spectrogram(track_id)) and is_same_audio(own, other):
            relation = Relation.SAME_AUDIO
        elif (extra > SLACK_SECONDS) == (lacking > SLACK_SECONDS):
            relation = Relation.SAME_RECORDING
        else:
            relation = Relation.CONTAINS if extra > lacking else Relation.INSIDE
        return Copy(
            track=self._snapshot.tracks[track_id],
            relation=relation,
            offset_seconds=overlap.offset_seconds,
            shared_seconds=overlap.shared_seconds,
            extra_seconds=extra,
            lacking_seconds=lacking,
            differing_seconds=overlap.differing_seconds,
            has_more=overlap.other_has_more or self._snapshot.tracks[track_id].start_seconds is not None,
            has_all=not overlap.one_has_more,
            present=await asyncio.to_thread(self._snapshot.entries[track_id].is_on_disk),
        )

    async def _inspect(self, track_ids: list[int]) -> dict[int, RatedCopy]:
        rated = {}
        file_seconds: defaultdict[Path, float] = defaultdict(float)
        for track in self._snapshot.tracks.values():
            file_seconds[track.path] += track.seconds
        qualities: dict[Path, Quality] = {}

        async def inspect(track_id: int) -> None:
            entry = self._snapshot.entries[track_id]
            path, quality, inode, is_link = entry.track.path, None, None, False
            with suppress(OSError, AudioError):
                if await asyncio.to_thread(entry.is_on_disk):
                    quality = qualities.get(path) or await self._decoders.quality(path, DEFAULT_LIMITS)
                    qualities[path] = quality
                    inode, is_link = inode_of(path.stat()), path.is_symlink()
            rated[track_id] = RatedCopy(
                entry,
                sound_seconds(self._tracks[track_id]),
                quality,
                inode,
                is_link,
                is_in_bin(path),
                entry.stamp.size_bytes * entry.track.seconds / file_seconds[path],
            )

        await for_each(track_ids, inspect, at_once=usable_cores())
        return rated


_AUDIBLE_FACTS = ("sample_rate", "channels", "bandwidth_hz")


def _closest_first(copy: Copy) -> tuple[int, Path]:
    return list(Relation).index(copy.relation), copy.track.path


def _sha256(source: Path | bytes) -> str:
    with open_source(source) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload,no-any-return]
