"""Rank the scanned tracks, and say how far each stands out from chance."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from core.clip import Clip
from core.evidence import Fit, as_performance, as_recording
from core.hamming import Cells, Variants, scan
from core.hashprints import Hashprints
from core.views import RECORDING

CONFIDENT = 1.0

MOST_CANDIDATES = 30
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


class Scanned:
    """A clip slid along one track. The closer look is taken only when it is asked for, and once."""

    def __init__(self, clip: Clip, track_id: int, hashprints: Hashprints) -> None:
        self._clip = clip
        self.track_id = track_id
        self.hashprints = hashprints
        self.performance = scan(hashprints.performance, clip.performance_codes)
        self.recording = scan(hashprints.recording, clip.recording_codes)
        self._performance_fit: Fit | None = None
        self._recording_fit: Fit | None = None

    # Not `cached_property`: on Python 3.11 its one lock would make all searches take turns.
    @property
    def performance_fit(self) -> Fit:
        if self._performance_fit is None:
            self._performance_fit = as_performance(self._clip, self.hashprints, self.performance)
        return self._performance_fit

    @property
    def recording_fit(self) -> Fit:
        if self._recording_fit is None:
            self._recording_fit = as_recording(self._clip, self.hashprints, self.recording)
        return self._recording_fit


@dataclass(frozen=True)
class Candidate:
    track_id: int
    evidence: float  # 0 is the background, and `CONFIDENT` is enough to name the track.
    fit: Fit

    @property
    def score(self) -> float:
        """The evidence on a scale from 0 to 1, where one half is just confident."""
        return 1 / (1 + math.exp(-_SCORE_SLOPE * (self.evidence - CONFIDENT)))

    def for_whole_clip(self, excerpt_start_seconds: float, handicap: float) -> "Candidate":
        offset_seconds = self.fit.offset_seconds - excerpt_start_seconds * self.fit.tempo
        return Candidate(
            self.track_id, self.evidence - handicap, replace(self.fit, offset_seconds=offset_seconds)
        )


def evidence_behind(score: float) -> float:
    score = min(max(score, 1e-9), 1 - 1e-9)
    return CONFIDENT + math.log(score / (1 - score)) / _SCORE_SLOPE


def decide(scanned: list[Scanned]) -> list[Candidate]:
    """The likeliest tracks, best first."""
    views = [*zip(rescore(scanned), (PERFORMANCE_CHANCE, RECORDING_CHANCE), strict=True)]
    by_id = {track.track_id: track for track in scanned}
    return _rank(views, ignored={copy for fits, _ in views for copy in _copies_of_leader(fits, by_id)})


def rescore(scanned: list[Scanned]) -> tuple[dict[int, Fit], dict[int, Fit]]:
    """The best tracks of the performance view and of the recording view, looked at closely."""

    def best(cells: Callable[[Scanned], Cells]) -> list[Scanned]:
        return sorted(scanned, key=lambda track: -cells(track).similarity.max())[:MOST_CANDIDATES]

    return (
        {track.track_id: track.performance_fit for track in best(lambda track: track.performance)},
        {track.track_id: track.recording_fit for track in best(lambda track: track.recording)},
    )


def background(fits: Iterable[Fit], *, least: float) -> float:
    """The significance that the best wrong tracks reach. It rises with the library, as chance does."""
    ranked = sorted((fit.significance for fit in fits), reverse=True)
    padded = ranked + [0.0] * _BACKGROUND_RANKS.stop
    return max(least, median(padded[_BACKGROUND_RANKS]))


def _rank(views: list[tuple[dict[int, Fit], Calibration]], *, ignored: set[int]) -> list[Candidate]:
    best: dict[int, Candidate] = {}
    for fits, chance in views:
        others = [fit for track_id, fit in fits.items() if track_id not in ignored]
        level = background(others, least=chance.least_background)
        for track_id, fit in fits.items():
            evidence = (fit.significance / level - 1) / chance.confident_lead
            if track_id not in best or evidence > best[track_id].evidence:
                best[track_id] = Candidate(track_id, evidence, fit)
    return sorted(best.values(), key=lambda candidate: (-candidate.evidence, candidate.track_id))


def _copies_of_leader(fits: dict[int, Fit], tracks: dict[int, Scanned]) -> list[int]:
    """The other tracks that hold the best one's very passage. They say nothing about chance."""
    leader_id, leader = max(fits.items(), key=lambda item: item[1].significance)
    codes = tracks[leader_id].hashprints.recording
    length = min(round(_COPY_SECONDS * RECORDING.frame_rate), codes.shape[1])
    start = np.clip(round(leader.offset_seconds * RECORDING.frame_rate), 0, codes.shape[1] - length)
    matched = Variants(codes[np.newaxis, :, start : start + length].copy(), np.array([length]))
    return [
        track_id
        for track_id, fit in fits.items()
        if track_id != leader_id
        and fit.significance >= _COPY_SHARE_OF_FIT * leader.significance
        and scan(tracks[track_id].hashprints.recording, matched).similarity.max() > _COPY_SIMILARITY
    ]
