"""The shortlist in memory: hnswlib's graphs over a few seconds of every track, once a second."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import hnswlib
import numpy as np

from core.arrays import Floats
from core.hashprints import Hashprints
from core.keys import KEY_SIZE, key_count, track_keys
from index.arrays_file import Arrays
from index.shortlists.interface import BUILDING_BREADTH, LINKS, SEARCH_BREADTH, Neighbours

_KEY_BITS = 20  # A label is the track's id, then the number of the key within it.
_PREFIX = "graph."
_TRACKS_AT_ONCE = 32


class Graph:
    """Never changed once made."""

    def __init__(self, index: hnswlib.Index) -> None:
        self._index = index
        self._index.set_ef(SEARCH_BREADTH)  # hnswlib forgets this on loading.

    @classmethod
    def of(cls, tracks: Mapping[int, Hashprints], *, threads: int) -> "Graph":
        index, ids = hnswlib.Index("cosine", KEY_SIZE), list(tracks)
        index.init_index(sum(map(key_count, tracks.values())), M=LINKS, ef_construction=BUILDING_BREADTH)
        for start in range(0, len(ids), _TRACKS_AT_ONCE):
            keys = {key: track_keys(tracks[key]) for key in ids[start : start + _TRACKS_AT_ONCE]}
            labels = [(key << _KEY_BITS) + np.arange(len(rows)) for key, rows in keys.items()]
            index.add_items(np.concatenate(list(keys.values())), np.concatenate(labels), num_threads=threads)
        return cls(index)

    def neighbours(self, keys: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        allowed = (lambda label: label >> _KEY_BITS not in without) if without else None
        for asked in (count, 1):
            with suppress(RuntimeError):  # Fewer keys in reach than were asked for.
                labels, distances = self._index.knn_query(keys, k=asked, num_threads=1, filter=allowed)
                owners = (labels.ravel() >> _KEY_BITS).astype(np.int64)
                return Neighbours(np.arange(len(keys)).repeat(asked), owners, 1 - distances.ravel())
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

    def neighbours(self, keys: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        found = [Neighbours.none()]
        for graph, ids, live in self._graphs:
            # A search meets this many anyway, which leaves enough when some are of removed tracks.
            near = graph.neighbours(keys, max(count, SEARCH_BREADTH), without=ids.intersection(without))
            found.append(near.where(np.flatnonzero(np.isin(near.owners, live))))
        every = Neighbours(*map(np.concatenate, zip(*found, strict=True)))
        every = every.where(np.lexsort((-every.cosines, every.probes)))
        places = np.arange(len(every.probes)) - np.searchsorted(every.probes, every.probes)
        return every.where(np.flatnonzero(places < count))
