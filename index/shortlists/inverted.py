"""The shortlist on one machine: faiss's inverted files of product-quantised shingles, at 24 bytes each.

After Jégou, Douze and Schmid, "Product quantization for nearest neighbor search" (2011).
"""

import math
import threading
from collections.abc import Collection, Sequence
from types import ModuleType
from typing import Any

import numpy as np

from gigprint.core.arrays import Floats, Levels, Mask
from gigprint.core.hashprint.packed import PackedCodes
from gigprint.core.hashprint.shingles import SHINGLE_SIZE, TRACK_HOP_FRAMES, shingle_counts, track_shingles
from gigprint.index.shortlists.interface import Neighbours

_QUANTISER = "PQ32x4fs"  # Four bits for every four numbers, in the layout that is scanned with SIMD shuffles.
_LISTS_PER_ROOT = 1.5  # Times the square root of the number of shingles.
_TRAINING_SHINGLES_PER_LIST, _LEAST_TRAINING_SHINGLES, _TRAINING_ROUNDS = 24, 512, 5
_TRACKS_AT_ONCE = 128

# For a library of one segment. Each of several gets these times the square root of its share.
_LISTS_PROBED = 32


def build_index(packed: PackedCodes) -> Levels:
    """The bytes of an index, in which a shingle's label is its number among those of all the tracks."""
    faiss, tracks = _faiss(), len(packed.ids)
    total = int(shingle_counts(np.diff(packed.step_starts)).sum())
    lists = max(1, min(round(_LISTS_PER_ROOT * math.sqrt(total)), total // 100))

    def shingles(rows: range) -> Floats:
        return np.concatenate([track_shingles(packed.track(row)) for row in rows])

    wanted = max(_LEAST_TRAINING_SHINGLES, _TRAINING_SHINGLES_PER_LIST * lists)
    stride = max(1, math.isqrt(total // wanted))
    sample = shingles(range(0, tracks, stride))[::stride]
    # Random directions stand in for the music that a tiny segment lacks.
    noise = np.random.default_rng(0).normal(
        0, SHINGLE_SIZE**-0.5, (max(0, wanted // 2 - len(sample)), SHINGLE_SIZE)
    )
    index = faiss.index_factory(SHINGLE_SIZE, f"IVF{lists},{_QUANTISER}", faiss.METRIC_INNER_PRODUCT)
    for clustering, most_points in ((index.cp, _TRAINING_SHINGLES_PER_LIST), (index.pq.cp, 128)):
        clustering.niter, clustering.min_points_per_centroid = _TRAINING_ROUNDS, 1
        clustering.max_points_per_centroid = most_points
    index.train(np.vstack([sample, noise], dtype=np.float32))
    for start in range(0, tracks, _TRACKS_AT_ONCE):
        index.add(shingles(range(start, min(start + _TRACKS_AT_ONCE, tracks))))
    serialised: Levels = faiss.serialize_index(index)
    return serialised


class ShingleIndex:
    """One segment's. It is read when it is first asked, which a clear recording never does."""

    def __init__(self, packed: PackedCodes, serialised: Levels) -> None:
        self.ids = packed.ids
        self._counts = shingle_counts(np.diff(packed.step_starts))
        self._starts = np.cumsum(self._counts) - self._counts
        self.size = int(self._counts.sum())
        self._serialised = serialised
        self._index: Any = None
        self._reading = threading.Lock()

    def neighbours(self, shingles: Floats, count: int, *, lists: int, counted: Mask) -> Neighbours:
        faiss = _faiss()
        with self._reading:
            if self._index is None:
                self._index = faiss.deserialize_index(self._serialised)
        options = faiss.SearchParametersIVF(nprobe=lists)
        if not counted.all():
            bitmap = np.packbits(counted.repeat(self._counts), bitorder="little")
            options = faiss.SearchParametersIVF(nprobe=lists, sel=faiss.IDSelectorBitmap(bitmap))
        _, labels = self._index.search(shingles, count, params=options)
        probes, labels = np.nonzero(labels >= 0)[0], labels[labels >= 0]
        rows = np.searchsorted(self._starts, labels, side="right") - 1
        return Neighbours(probes, self.ids[rows], (labels - self._starts[rows]) * TRACK_HOP_FRAMES)


class ShingleIndexes:
    """Several indexes as one, each with the tracks that count in it."""

    def __init__(self, indexes: Sequence[ShingleIndex], counted: Sequence[Mask]) -> None:
        self._indexes = list(zip(indexes, counted, strict=True))
        self._size = sum(index.size for index in indexes)

    def neighbours(self, shingles: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        found = []
        for index, counted in self._indexes:
            # So the whole effort grows with the square root of the number of segments.
            effort = math.sqrt(index.size / self._size)
            if (wanted := counted & ~np.isin(index.ids, list(without)) if without else counted).any():
                own, lists = math.ceil(effort * count), math.ceil(effort * _LISTS_PROBED)
                found.append(index.neighbours(shingles, own, lists=lists, counted=wanted))
        return Neighbours.joined(found)


def _faiss() -> ModuleType:
    import faiss  # Slow to import.

    faiss.omp_set_num_threads(1)  # For the calling thread. Searches fill the cores already.
    # Without a matrix product, a few hundred shingles take three times as long to find their lists.
    faiss.cvar.distance_compute_blas_threshold = 20
    module: ModuleType = faiss
    return module
