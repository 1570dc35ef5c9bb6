"""Give each scanned track the probability that it is the song.

Each view has a logistic model. A song may be recognised in either, so their odds add up.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from statistics import median
from typing import NamedTuple

import numpy as np
import scipy

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.hamming import PackedQuery, scan
from gigprint.core.hashprint.views import RECORDING
from gigprint.core.matching.significance import Fit, Fits

CONFIDENT = 1.0
LOGITS_PER_EVIDENCE = 5.0  # Chosen so that a track in the background has an evidence of about 0.

# The first few are left out: they may be the song itself, in several versions.
_BACKGROUND_RANKS = slice(3, 20)
# The next three are by view. A background that stands further out is rather made of more versions.
_MOST_OVER_MEDIAN = (1.3, 1.6)
_LEAST_BACKGROUNDS = (5.5, 3.2)
# A few tracks cannot show how easily this clip matches by chance, so a high background is assumed:
# a multiple of the second best track's significance, within these bounds.
_ASSUMED_BACKGROUNDS = ((6.8, 7.2), (4.2, 7.0))
_ASSUMED_OVER_SECOND, _SMALL_LIBRARY_TRACKS = 1.3, (6, 25)
_COPY_SIMILARITY = 0.3
_COPY_SECONDS = 10
_COPY_STRIDE, _COPY_SPACING = 2, 3  # Copies are so alike that a coarse scan tells.
_COPY_SHARE_OF_FIT = 0.7  # A copy fits about as well, so the rest need no look.


class Terms(NamedTuple):
    """What a view's model knows of a track, or else the weights that it gives to that."""

    constant: float
    significance: float
    background: float
    melody: float


# From `training/calibrate.py`, for the performance view and the recording view.
WEIGHTS = (
    Terms(constant=-5.31, significance=1.56, background=-1.45, melody=0.93),
    Terms(constant=6.4, significance=2.9, background=-6.19, melody=0.0),
)


@dataclass(frozen=True)
class Candidate:
    track_id: int
    evidence: float  # 0 is the background, and `CONFIDENT` is enough to name the track.
    fit: Fit

    @property
    def score(self) -> float:
        """The probability that this track is the song. One half is just confident."""
        return float(scipy.special.expit(LOGITS_PER_EVIDENCE * (self.evidence - CONFIDENT)))

    def for_whole_clip(self, excerpt_start_seconds: float) -> "Candidate":
        offset_seconds = self.fit.offset_seconds - excerpt_start_seconds * self.fit.tempo
        return replace(self, fit=replace(self.fit, offset_seconds=offset_seconds))


def evidence_behind(score: float) -> float:
    score = min(max(score, 1e-9), 1 - 1e-9)
    return CONFIDENT + math.log(score / (1 - score)) / LOGITS_PER_EVIDENCE


def rank(fits: Fits, tracks: Mapping[int, Hashprints]) -> list[Candidate]:
    """The likeliest tracks, best first."""
    logits: dict[int, list[tuple[float, Fit]]] = {}
    for view, by_track, weights in zip(fits, terms(fits, tracks), WEIGHTS, strict=True):
        for track_id, own in by_track.items():
            logits.setdefault(track_id, []).append((float(np.dot(own, weights)), view[track_id]))
    candidates = []
    for track_id, by_view in logits.items():
        together = float(np.logaddexp.reduce([logit for logit, _ in by_view]))
        _, fit = max(by_view, key=lambda pair: pair[0])
        candidates.append(Candidate(track_id, CONFIDENT + together / LOGITS_PER_EVIDENCE, fit))
    return sorted(candidates, key=lambda candidate: (-candidate.evidence, candidate.track_id))


def terms(fits: Fits, tracks: Mapping[int, Hashprints]) -> list[dict[int, Terms]]:
    """For each view, by track."""
    copies = {copy for view in fits if view for copy in _copies_of_leader(view, tracks)}
    found = []
    for number, view in enumerate(fits):
        level = _background([fit.significance for key, fit in view.items() if key not in copies], number)
        found.append({key: Terms(1, fit.significance, level, fit.melody) for key, fit in view.items()})
    return found


def _background(significances: list[float], view: int) -> float:
    """What the best wrong tracks reach. It rises with the library, as chance does."""
    ranked = sorted(significances, reverse=True) + [0.0] * _BACKGROUND_RANKS.stop
    assumed = np.clip(_ASSUMED_OVER_SECOND * ranked[1], *_ASSUMED_BACKGROUNDS[view])
    least = float(np.interp(len(significances), _SMALL_LIBRARY_TRACKS, (assumed, _LEAST_BACKGROUNDS[view])))
    wrong = ranked[_BACKGROUND_RANKS]
    return max(least, min(wrong[0], _MOST_OVER_MEDIAN[view] * median(wrong)))


def _copies_of_leader(fits: dict[int, Fit], tracks: Mapping[int, Hashprints]) -> list[int]:
    """The other tracks that hold the best one's very passage. They say nothing about chance."""
    leader_id, leader = max(fits.items(), key=lambda item: item[1].significance)
    codes = tracks[leader_id].recording
    length = min(round(_COPY_SECONDS * RECORDING.frame_rate), codes.shape[1])
    start = np.clip(round(leader.offset_seconds * RECORDING.frame_rate), 0, codes.shape[1] - length)
    probe = codes[np.newaxis, :, start : start + length : _COPY_STRIDE * _COPY_SPACING].copy()
    matched = PackedQuery(probe, np.array([probe.shape[2]]), _COPY_STRIDE, _COPY_SPACING)
    return [
        track_id
        for track_id, fit in fits.items()
        if track_id != leader_id
        and fit.significance >= _COPY_SHARE_OF_FIT * leader.significance
        and scan(tracks[track_id].recording, matched).similarity.max() > _COPY_SIMILARITY
    ]
