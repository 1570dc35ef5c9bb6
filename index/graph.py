"""The shortlist: an HNSW graph over a few seconds of every track, once a second."""

import json
from collections.abc import Collection, Mapping
from contextlib import suppress

import hnswlib
import numpy as np

from core.arrays import Floats, Integers
from core.hashprints import Hashprints
from core.keys import KEY_SIZE, track_keys
from index.arrays_file import Arrays

_KEY_BITS = 20  # A label is the track's id, then the number of the key within it.
_NEIGHBOURS = 4
_SEARCH_BREADTH = 16
_MOST_DEAD_SHARE = 0.25


class Graph:
    """Never changed once made, so searches may use it while its successor is built."""

    def __init__(self, index: hnswlib.Index, keys_per_track: dict[int, int]) -> None:
        self._index = index
        self._keys_per_track = keys_per_track
        # hnswlib forgets this on loading.
        self._index.set_ef(_SEARCH_BREADTH)

    @classmethod
    def empty(cls) -> "Graph":
        index = hnswlib.Index("cosine", KEY_SIZE)
        index.init_index(max_elements=1, M=12, ef_construction=48)
        return cls(index, {})

    def updated(self, tracks: Mapping[int, Hashprints], *, threads: int) -> "Graph":
        """A graph of exactly `tracks`, keeping the work done for those that this one has."""
        kept = {track_id: keys for track_id, keys in self._keys_per_track.items() if track_id in tracks}
        # Removed keys stay as stepping stones, and too many of them slow every search.
        if self._index.element_count * (1 - _MOST_DEAD_SHARE) > sum(kept.values()):
            return Graph.empty().updated(tracks, threads=threads)
        index = hnswlib.Index(self._index) if kept else Graph.empty()._index
        for track_id in self._keys_per_track.keys() - kept.keys():
            for label in _labels(track_id, self._keys_per_track[track_id]):
                index.mark_deleted(label)
        for track_id in sorted(tracks.keys() - kept.keys()):
            keys = track_keys(tracks[track_id])
            if index.element_count + len(keys) > index.max_elements:
                index.resize_index(int(1.25 * index.element_count) + len(keys))
            index.add_items(keys, _labels(track_id, len(keys)), num_threads=threads)
            kept[track_id] = len(keys)
        return Graph(index, kept)

    def nearest_tracks(self, keys: Floats) -> list[int]:
        """The tracks that own the keys' neighbours, nearest first."""
        try:
            labels, distances = self._index.knn_query(keys, k=_NEIGHBOURS, num_threads=1)
        except RuntimeError:
            return []  # Fewer keys in reach than were asked for. The full scan takes over.
        owners = labels.ravel()[np.argsort(distances, axis=None)] >> _KEY_BITS
        return list(dict.fromkeys(owners.tolist()))

    def neighbours(self, keys: Floats, *, without: Collection[int]) -> tuple[Integers, Floats]:
        """For each key, the tracks that own its nearest keys and those keys' cosines, shaped (keys, few)."""
        for count in (_NEIGHBOURS, 1):
            with suppress(RuntimeError):  # Fewer keys in reach than were asked for.
                labels, distances = self._index.knn_query(
                    keys, k=count, num_threads=1, filter=lambda label: label >> _KEY_BITS not in without
                )
                return (labels >> _KEY_BITS).astype(np.int64), 1 - distances
        return np.zeros((len(keys), 0), np.int64), np.zeros((len(keys), 0), np.float32)

    def to_arrays(self) -> Arrays:
        # Not `save_index`: it fails silently, and `load_index` trusts a damaged file.
        (fields,) = self._index.__getstate__()
        arrays = {f"graph.{name}": value for name, value in fields.items() if isinstance(value, np.ndarray)}
        scalars = {name: value for name, value in fields.items() if not isinstance(value, np.ndarray)}
        return arrays | {
            "graph_scalars": np.array(json.dumps(scalars)),
            "graph_tracks": np.array(list(self._keys_per_track.items())),
        }

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> "Graph":
        fields = {name.removeprefix("graph."): a for name, a in arrays.items() if name.startswith("graph.")}
        index = hnswlib.Index(json.loads(arrays["graph_scalars"].item()) | fields)
        return cls(index, dict(arrays["graph_tracks"].tolist()))


def _labels(track_id: int, count: int) -> range:
    return range(track_id << _KEY_BITS, (track_id << _KEY_BITS) + count)
