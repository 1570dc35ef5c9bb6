"""Coarse scans of a large library, which pick a few tracks for the exact one."""

from collections.abc import Iterable, Mapping

import numpy as np

from core.arrays import Integers
from core.clip import Clip, as_variants
from core.hamming import best_of_each, scan
from core.hashprints import Hashprints
from core.shelf import Shelf

# Each is a quarter of the exact scan's work. Every third frame would lose one faint recording in five.
_RECORDING_STRIDE = 2
_PERFORMANCE_STRIDE = 4


def sift_recordings(clip: Clip, shelves: Iterable[Shelf], among: Integers) -> list[int]:
    """The tracks by how well the recording view fits, best first."""
    # Without its steady part, a clip no longer fits every drone in its key.
    changing = clip.recording_vectors - clip.recording_vectors.mean(axis=1, keepdims=True)
    coarse = as_variants([changing * clip.recording_vectors.any(axis=2, keepdims=True)], _RECORDING_STRIDE)
    ids, scores = [np.zeros(0, np.int64)], [np.zeros(0, np.float32)]
    for shelf in shelves:
        ids.append(shelf.ids)
        scores.append(best_of_each(shelf.recording, shelf.frames, np.isin(shelf.ids, among), coarse))
    ranked: list[int] = np.concatenate(ids)[np.argsort(-np.concatenate(scores), kind="stable")].tolist()
    return ranked


def sift_performances(clip: Clip, tracks: Mapping[int, Hashprints]) -> list[int]:
    """The same in the performance view, whose renditions make it too slow for a whole library."""
    coarse = as_variants(
        [rendition.vectors[np.newaxis] for rendition in clip.renditions], _PERFORMANCE_STRIDE
    )
    return sorted(tracks, key=lambda key: -scan(tracks[key].performance, coarse).similarity.max())
