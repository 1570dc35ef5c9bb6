"""Rank the scanned tracks, and say how far each stands out from chance."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.hamming import PackedQuery, scan
from gigprint.core.hashprint.views import RECORDING
from gigprint.core.matching.significance import Fit, Fits

CONFIDENT = 1.0

# The first few are left out: they may be the song itself, in several versions.
_BACKGROUND_RANKS = slice(3, 20)
_COPY_SIMILARITY = 0.3
_COPY_SECONDS = 10
_COPY_SHARE_OF_FIT = 0.7  # A copy fits about as well, so the rest need no look.
_SCORE_SLOPE = 2.5


@dataclass(frozen=True)
class Calibration:
    """What chance looks like in one view. `training/calibrate.py` measures both numbers."""

    least_background: float  # Stands in where a library is too small to show its own.
    confident_lead: float  # The share by which a track must exceed the background.


PERFORMANCE_CHANCE = Calibration(least_background=5.09, confident_lead=0.55)
RECORDING_CHANCE = Calibration(least_background=3.26, confident_lead=0.65)


@dataclass(frozen=True)
class Candidate:
    track_id: int
    evidence: float  # 0 is the background, and `CONFIDENT` is enough to name the track.
    fit: Fit

    @property
    def score(self) -> float:
        """The evidence on a scale from 0 to 1, where one half is just confident."""
        return 1 / (1 + math.exp(-_SCORE_SLOPE * (self.evidence - CONFIDENT)))

    def for_whole_clip(self, excerpt_start_seconds: float, penalty: float) -> "Candidate":
        offset_seconds = self.fit.offset_seconds - excerpt_start_seconds * self.fit.tempo
        return Candidate(
            self.track_id, self.evidence - penalty, replace(self.fit, offset_seconds=offset_seconds)
        )


def evidence_behind(score: float) -> float:
    score = min(max(score, 1e-9), 1 - 1e-9)
    return CONFIDENT + math.log(score / (1 - score)) / _SCORE_SLOPE


def rank(fits: Fits, tracks: Mapping[int, Hashprints]) -> list[Candidate]:
    """The likeliest tracks, best first."""
    copies = {copy for view in fits for copy in _copies_of_leader(view, tracks)}
    best: dict[int, Candidate] = {}
    for view, chance in zip(fits, (PERFORMANCE_CHANCE, RECORDING_CHANCE), strict=True):
        others = [fit for track_id, fit in view.items() if track_id not in copies]
        level = background(others, least=chance.least_background)
        for track_id, fit in view.items():
            evidence = (fit.significance / level - 1) / chance.confident_lead
            if track_id not in best or evidence > best[track_id].evidence:
                best[track_id] = Candidate(track_id, evidence, fit)
    return sorted(best.values(), key=lambda candidate: (-candidate.evidence, candidate.track_id))


def background(fits: Iterable[Fit], *, least: float) -> float:
    """The significance that the best wrong tracks reach. It rises with the library, as chance does."""
    ranked = sorted((fit.significance for fit in fits), reverse=True)
    padded = ranked + [0.0] * _BACKGROUND_RANKS.stop
    return max(least, median(padded[_BACKGROUND_RANKS]))


def _copies_of_leader(fits: dict[int, Fit], tracks: Mapping[int, Hashprints]) -> list[int]:
    """The other tracks that hold the best one's very passage. They say nothing about chance."""
    leader_id, leader = max(fits.items(), key=lambda item: item[1].significance)
    codes = tracks[leader_id].recording
    length = min(round(_COPY_SECONDS * RECORDING.frame_rate), codes.shape[1])
    start = np.clip(round(leader.offset_seconds * RECORDING.frame_rate), 0, codes.shape[1] - length)
    matched = PackedQuery(codes[np.newaxis, :, start : start + length].copy(), np.array([length]))
    return [
        track_id
        for track_id, fit in fits.items()
        if track_id != leader_id
        and fit.significance >= _COPY_SHARE_OF_FIT * leader.significance
        and scan(tracks[track_id].recording, matched).similarity.max() > _COPY_SIMILARITY
    ]
