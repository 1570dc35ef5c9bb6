"""Places where a clip may lie in a large library, and a quick check of thousands of them.

An index or a coarse scan proposes a place from a small part of the evidence. Counting the bits of the
whole clip there takes about a microsecond, and leaves a few tracks for the exact scan.
"""

from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats, Integers, Mask
from gigprint.core.hashprint.coarse_peaks import STEP_FRAMES, scan_coarse_peaks
from gigprint.core.hashprint.hamming import PackedQuery, similarities_at
from gigprint.core.hashprint.packed import PackedTracks
from gigprint.core.hashprint.shingles import TRACK_HOP_FRAMES


class Places(NamedTuple):
    owners: Integers
    hypotheses: Integers
    positions: Integers  # The track's frame under the clip's first, in the view's own frames.

    def where(self, chosen: Integers | Mask | slice) -> "Places":
        return Places(*(column[chosen] for column in self))


def places_by_peaks(partials: Floats, tracks: PackedTracks) -> tuple[Places, Integers]:
    """The best few in the recording view of every track, with their scores."""
    found = []
    for packed, counted in zip(tracks.packs, tracks.counted, strict=True):
        rows, positions, scores = scan_coarse_peaks(packed.coarse_peaks, packed.block_starts, partials)
        found.append(np.array([packed.ids[rows], positions, scores]).compress(counted[rows], axis=1))
    owners, positions, scores = np.hstack(found)
    return Places(owners, np.zeros_like(owners), positions), scores


def check_recordings(places: Places, query: PackedQuery, tracks: PackedTracks) -> Floats:
    similarities = np.zeros(len(places.owners), np.float32)
    for packed, which, rows in tracks.by_pack(places.owners):
        where = (rows, places.hypotheses[which], places.positions[which])
        similarities[which] = similarities_at(
            packed.recording, packed.frame_starts, *where, query, STEP_FRAMES // 2
        )
    return similarities


def check_performances(places: Places, query: PackedQuery, tracks: PackedTracks) -> Floats:
    similarities, slack = np.zeros(len(places.owners), np.float32), TRACK_HOP_FRAMES // 2
    for packed, which, rows in tracks.by_pack(places.owners):
        where = (rows, places.hypotheses[which], places.positions[which])
        similarities[which] = similarities_at(packed.performance, packed.step_starts, *where, query, slack)
    return similarities


def best_owners(owners: Integers, scores: Floats | Integers, most: int) -> list[int]:
    """The tracks by their best places."""
    best = np.zeros(owners.max(initial=0) + 1, np.float32)
    np.maximum.at(best, owners, scores.astype(np.float32))
    found = np.flatnonzero(best)
    if len(found) > most:
        found = found[np.argpartition(-best[found], most)[:most]]
    ranked: list[int] = found[np.argsort(-best[found], kind="stable")].tolist()
    return ranked
