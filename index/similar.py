"""The tracks that sound most like a given one."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Iterator
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.sound import Sound
from gigprint.core.features.vector import SIZE as FEATURES
from gigprint.core.features.vector import feature_vector
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.matching.copies import copy_of, distinct
from gigprint.core.similarity import space
from gigprint.core.similarity.aspects import Aspect
from gigprint.index.cache.features import FeatureCache, TrackFeatures
from gigprint.index.decoders.pool import Source
from gigprint.index.errors import NotFoundError
from gigprint.index.files.paths import AnyPath
from gigprint.index.files.walk import location
from gigprint.index.results import Neighbour
from gigprint.index.search.identify import identify
from gigprint.index.storage.records import Stamp
from gigprint.index.threads import Threads


class SimilarTracks:
    def __init__(self, features: FeatureCache, threads: Threads) -> None:
        self._features = features
        self._threads = threads
        self._latest: Neighbourhood | None = None

    async def around(
        self, source: Source | int, load: Callable[[Source], Awaitable[Sound]], *, top: int, by: Aspect | None
    ) -> list[Neighbour]:
        features, near = await self._features.current(), self._latest
        if near is None or near.snapshot is not features.snapshot:
            near = self._latest = Neighbourhood(features)
        known = None if isinstance(source, bytes | Sound) else await asyncio.to_thread(near.track_at, source)
        if known is not None:
            return await self._threads.run(near.around_track, known, top=top, by=by)
        if isinstance(source, int):
            raise NotFoundError(f"The library has no track {source}. See them all with: gigprint index list")
        return await self._threads.run(near.around_sound, await load(source), top=top, by=by)


class Neighbourhood:
    """One version of the library. The tracks' points in a space are computed when it is first asked for."""

    def __init__(self, track_features: TrackFeatures) -> None:
        self.snapshot = snapshot = track_features.snapshot
        self._vectors = track_features.vectors
        self._by_path = {
            entry.track.path: entry
            for entry in snapshot.entries.values()
            if entry.track.start_seconds is None
        }
        self._points: dict[Aspect | None, tuple[list[int], Floats]] = {}

    def track_at(self, target: int | AnyPath) -> int | None:
        """The track with this id or path, unless its file has changed since it was indexed."""
        if isinstance(target, int):
            return target if target in self._vectors else None
        path = Path(target)
        for entry in (self._by_path.get(spelling) for spelling in (path.absolute(), location(path))):
            if entry and entry.track.id in self._vectors:
                try:
                    return entry.track.id if Stamp.of(path) == entry.stamp else None
                except OSError:
                    return entry.track.id
        return None

    def around_track(self, track_id: int, *, top: int, by: Aspect | None) -> list[Neighbour]:
        own = self.snapshot.encoded.hashprints[track_id]
        return self._nearest(self._vectors[track_id], [own], without={track_id}, top=top, by=by)

    def around_sound(self, sound: Sound, *, top: int, by: Aspect | None) -> list[Neighbour]:
        """A clip from a hall is no copy of its track, so a search must tell which song it is."""
        tracks, spectrogram = self.snapshot.encoded.hashprints, sound.spectrogram
        found = identify(
            spectrogram, self.snapshot, among=tracks.keys(), top=1, exhaustive=False, budget_seconds=1
        )
        itself = [match.track.id for match in found.matches if found.confident]
        own = [self.snapshot.encoder.encode(spectrogram), *(tracks[track_id] for track_id in itself)]
        return self._nearest(feature_vector(sound), own, without=itself, top=top, by=by)

    def _nearest(
        self, wanted: Floats, own: list[Hashprints], *, without: Collection[int], top: int, by: Aspect | None
    ) -> list[Neighbour]:
        if not space.has(wanted, by):
            raise NotFoundError(
                f"This track's {by} is not stored yet. Run gigprint index build on its folder."
            )
        tracks, distances = self.snapshot.encoded.hashprints, {}

        def others() -> Iterator[int]:
            for track_id, distance in self._by_distance(space.points(wanted, by), by):
                distances[track_id] = distance
                if track_id not in without and not any(copy_of(one, tracks[track_id]) for one in own):
                    yield track_id

        return [
            Neighbour(
                track=self.snapshot.tracks[track_id],
                score=space.score(distances[track_id]),
                traits=space.shared_traits(wanted, self._vectors[track_id], by),
            )
            for track_id in sorted(distinct(others(), tracks, most=top), key=distances.__getitem__)
        ]

    def _by_distance(self, point: Floats, by: Aspect | None) -> Iterator[tuple[int, float]]:
        """Squared and exact. One point a track needs no index."""
        if by not in self._points:
            ids = [key for key, stored in self._vectors.items() if space.has(stored, by)]
            vectors = np.array([self._vectors[key] for key in ids], np.float32).reshape(-1, FEATURES)
            self._points[by] = ids, space.points(vectors, by)
        ids, points = self._points[by]
        distances = np.vecdot(differences := points - point, differences)
        return ((ids[row], float(distances[row])) for row in np.argsort(distances, kind="stable"))
