"""Places where a clip may lie in a large library, and a quick check of thousands of them.

An index or a coarse scan proposes a place from a small part of the evidence. Counting the bits of the
whole clip there takes under a microsecond, and leaves a few tracks for the exact scan.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Codes, Floats, Integers, Mask
from gigprint.core.hashprint.coarse_peaks import STEP_FRAMES, CoarseFilter
from gigprint.core.hashprint.hamming import PackedQuery, similarities_at
from gigprint.core.hashprint.packed import PackedCodes, PackedTracks
from gigprint.core.hashprint.shingles import TRACK_HOP_FRAMES


class Places(NamedTuple):
    owners: Integers
    hypotheses: Integers
    positions: Integers  # The track's frame under the clip's first, in the view's own frames.

    def where(self, chosen: Integers | Mask | slice) -> "Places":
        return Places(*(column[chosen] for column in self))


def places_by_peaks(partials: Floats, tracks: PackedTracks) -> tuple[Places, Integers]:
    """The best few in the recording view of every track, with their scores."""
    found, clip = [], CoarseFilter(partials)
    for packed, counted in zip(tracks.packs, tracks.counted, strict=True):
        rows, positions, scores = clip.scan(packed.coarse_peaks, packed.block_starts)
        found.append(np.array([packed.ids[rows], positions, scores]).compress(counted[rows], axis=1))
    owners, positions, scores = np.hstack(found)
    return Places(owners, np.zeros_like(owners), positions), scores


def check_recordings(places: Places, query: PackedQuery, tracks: PackedTracks) -> Floats:
    return _checked(places, query, tracks, lambda p: (p.recording, p.frame_starts), STEP_FRAMES // 2)


def check_performances(places: Places, query: PackedQuery, tracks: PackedTracks) -> Floats:
    return _checked(places, query, tracks, lambda p: (p.performance, p.step_starts), TRACK_HOP_FRAMES // 2)


def _checked(
    places: Places,
    query: PackedQuery,
    tracks: PackedTracks,
    view: Callable[[PackedCodes], tuple[Codes, Integers]],
    slack: int,
) -> Floats:
    similarities = np.zeros(len(places.owners), np.float32)
    for packed, which, rows in tracks.by_pack(places.owners):
        where = (rows, places.hypotheses[which], places.positions[which])
        similarities[which] = similarities_at(*view(packed), *where, query, slack)
    return similarities


def best_owners(owners: Integers, scores: Floats | Integers, most: int) -> dict[int, float]:
    """The tracks with the scores of their best places, best first."""
    best = np.zeros(owners.max(initial=0) + 1, np.float32)
    np.maximum.at(best, owners, scores.astype(np.float32))
    found = np.flatnonzero(best)
    if len(found) > most:
        found = found[np.argpartition(-best[found], most)[:most]]
    ranked = found[np.argsort(-best[found], kind="stable")]
    return dict(zip(ranked.tolist(), best[ranked].tolist(), strict=True))
