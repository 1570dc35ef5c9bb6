"""Coarse scans of a large library, which pick a few tracks for the exact one."""

from collections.abc import Iterable, Mapping

import numpy as np

from gigprint.core.arrays import Integers
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.hamming import best_of_each, scan
from gigprint.core.hashprint.packed import PackedCodes
from gigprint.core.hashprint.query import Query, pack_query

# A quarter and a half of the exact scans' work. Every third frame would lose one faint recording in five.
_RECORDING_STRIDE = 2
_PERFORMANCE_STRIDE = 4


def coarse_scan_recordings(query: Query, packs: Iterable[PackedCodes], among: Integers) -> list[int]:
    """The tracks by how well the recording view fits, best first."""
    # Without its steady part, a clip no longer fits every drone in its key.
    changing = query.recording_vectors - query.recording_vectors.mean(axis=1, keepdims=True)
    coarse = pack_query([changing * query.recording_vectors.any(axis=2, keepdims=True)], _RECORDING_STRIDE)
    ids, scores = [np.zeros(0, np.int64)], [np.zeros(0, np.float32)]
    for packed in packs:
        ids.append(packed.ids)
        scores.append(best_of_each(packed.recording, packed.frames, np.isin(packed.ids, among), coarse))
    ranked: list[int] = np.concatenate(ids)[np.argsort(-np.concatenate(scores), kind="stable")].tolist()
    return ranked


def coarse_scan_performances(query: Query, tracks: Mapping[int, Hashprints]) -> list[int]:
    """The same in the performance view, whose hypotheses make it too slow for a whole library."""
    coarse = pack_query([hypothesis.vectors for hypothesis in query.hypotheses], _PERFORMANCE_STRIDE)
    return sorted(tracks, key=lambda key: -scan(tracks[key].performance, coarse).similarity.max())
