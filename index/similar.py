"""The tracks that sound most like a given one."""

from collections.abc import Collection, Iterator
from pathlib import Path

import hnswlib
import numpy as np

from core.arrays import Floats
from core.copies import copy_of, distinct
from core.description import describe
from core.hashprints import Hashprints
from core.similarity import space
from core.similarity.aspects import Aspect
from core.sound import Sound
from index.descriptions import Described
from index.errors import NotFoundError
from index.records import Stamp
from index.results import Neighbour
from index.search import identify
from index.targets import AnyPath
from index.walking import location

_SEARCH_BREADTH = 200


class Neighbourhood:
    """One version of the library. Each space gets its HNSW graph when it is first asked for."""

    def __init__(self, described: Described) -> None:
        self.snapshot = snapshot = described.snapshot
        self._vectors = described.vectors
        self._by_path = {entry.track.path: entry for entry in snapshot.entries.values()}
        self._graphs: dict[Aspect | None, hnswlib.Index] = {}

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
        own = self.snapshot.coded.hashprints[track_id]
        return self._nearest(self._vectors[track_id], [own], without={track_id}, top=top, by=by)

    def around_sound(self, sound: Sound, *, top: int, by: Aspect | None) -> list[Neighbour]:
        """A clip from a hall is no copy of its track, so a search must tell which song it is."""
        tracks, spectrogram = self.snapshot.coded.hashprints, sound.spectrogram
        found = identify(
            spectrogram, self.snapshot, among=tracks.keys(), top=1, exhaustive=False, budget_seconds=1
        )
        itself = [match.track.id for match in found.matches if found.confident]
        own = [self.snapshot.encoder.encode(spectrogram), *(tracks[track_id] for track_id in itself)]
        return self._nearest(describe(sound), own, without=itself, top=top, by=by)

    def _nearest(
        self, wanted: Floats, own: list[Hashprints], *, without: Collection[int], top: int, by: Aspect | None
    ) -> list[Neighbour]:
        if not space.has(wanted, by):
            raise NotFoundError(
                f"This track's {by} is not stored yet. Run gigprint index build on its folder."
            )
        tracks, distances = self.snapshot.coded.hashprints, {}

        def others() -> Iterator[int]:
            for track_id, distance in self._by_distance(space.points(wanted, by), by, batch=2 * top):
                if track_id not in distances:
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

    def _by_distance(self, point: Floats, by: Aspect | None, *, batch: int) -> Iterator[tuple[int, float]]:
        """Ever wider searches, since any number of the nearest may be copies."""
        if by not in self._graphs:
            self._graphs[by] = self._graph(by, len(point))
        graph, asked = self._graphs[by], 0
        while asked < graph.element_count:
            asked = min(max(batch, 4 * asked), graph.element_count)
            try:
                labels, distances = graph.knn_query(point, k=asked, num_threads=1)
            except RuntimeError:  # Many equal points can leave some out of the graph's reach.
                labels = np.array([graph.get_ids_list()])
                distances = ((graph.get_items(labels[0]) - point) ** 2).sum(axis=1)[np.newaxis]
                asked = graph.element_count
            yield from sorted(
                zip(labels[0].tolist(), distances[0].tolist(), strict=True), key=lambda pair: pair[1]
            )

    def _graph(self, by: Aspect | None, dimensions: int) -> hnswlib.Index:
        known = {key: stored for key, stored in self._vectors.items() if space.has(stored, by)}
        graph = hnswlib.Index("l2", dimensions)
        graph.init_index(max_elements=max(1, len(known)), M=16, ef_construction=64)
        if known:
            graph.add_items(space.points(np.array(list(known.values())), by), list(known), num_threads=1)
        graph.set_ef(_SEARCH_BREADTH)
        return graph
