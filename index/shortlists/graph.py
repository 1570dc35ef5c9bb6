"""The shortlist in memory: hnswlib's graphs over a few seconds of every track, once a second."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import hnswlib
import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.shingles import SHINGLE_SIZE, shingle_count, track_shingles
from gigprint.index.npz import Arrays
from gigprint.index.shortlists.interface import HNSW_EF_CONSTRUCTION, HNSW_EF_SEARCH, HNSW_LINKS, Neighbours

_SHINGLE_NUMBER_BITS = 20  # A label is the track's id, then the number of the shingle within it.
_PREFIX = "graph."
_TRACKS_AT_ONCE = 32


class Graph:
    """Never changed once made."""

    def __init__(self, index: hnswlib.Index) -> None:
        self._index = index
        self._index.set_ef(HNSW_EF_SEARCH)  # hnswlib forgets this on loading.

    @classmethod
    def of(cls, tracks: Mapping[int, Hashprints], *, threads: int) -> "Graph":
        index, ids = hnswlib.Index("cosine", SHINGLE_SIZE), list(tracks)
        index.init_index(
            sum(map(shingle_count, tracks.values())), M=HNSW_LINKS, ef_construction=HNSW_EF_CONSTRUCTION
        )
        for start in range(0, len(ids), _TRACKS_AT_ONCE):
            shingles = {key: track_shingles(tracks[key]) for key in ids[start : start + _TRACKS_AT_ONCE]}
            labels = [(key << _SHINGLE_NUMBER_BITS) + np.arange(len(rows)) for key, rows in shingles.items()]
            index.add_items(
                np.concatenate(list(shingles.values())), np.concatenate(labels), num_threads=threads
            )
        return cls(index)

    def neighbours(self, shingles: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        allowed = (lambda label: label >> _SHINGLE_NUMBER_BITS not in without) if without else None
        for asked in (count, 1):
            with suppress(RuntimeError):  # Fewer shingles in reach than were asked for.
                labels, distances = self._index.knn_query(shingles, k=asked, num_threads=1, filter=allowed)
                owners = (labels.ravel() >> _SHINGLE_NUMBER_BITS).astype(np.int64)
                return Neighbours(np.arange(len(shingles)).repeat(asked), owners, 1 - distances.ravel())
        return Neighbours.none()

    def dump(self) -> tuple[dict[str, Any], Arrays]:
        # Not `save_index`: it fails silently, and `load_index` trusts a damaged file.
        (fields,) = self._index.__getstate__()
        arrays = {_PREFIX + name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
        return {name: value for name, value in fields.items() if _PREFIX + name not in arrays}, arrays

    @classmethod
    def load(cls, scalars: dict[str, Any], arrays: Arrays) -> "Graph":
        own = {name.removeprefix(_PREFIX): a for name, a in arrays.items() if name.startswith(_PREFIX)}
        return cls(hnswlib.Index(scalars | own))


class Graphs:
    """Several graphs as one, each with the tracks that count in it."""

    def __init__(self, graphs: list[tuple[Graph, frozenset[int]]]) -> None:
        self._graphs = [(graph, ids, np.array(list(ids))) for graph, ids in graphs]

    def neighbours(self, shingles: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        found = [Neighbours.none()]
        for graph, ids, live in self._graphs:
            # A search meets this many anyway, which leaves enough when some are of removed tracks.
            near = graph.neighbours(shingles, max(count, HNSW_EF_SEARCH), without=ids.intersection(without))
            found.append(near.where(np.flatnonzero(np.isin(near.owners, live))))
        every = Neighbours(*map(np.concatenate, zip(*found, strict=True)))
        every = every.where(np.lexsort((-every.cosines, every.probes)))
        places = np.arange(len(every.probes)) - np.searchsorted(every.probes, every.probes)
        return every.where(np.flatnonzero(places < count))
