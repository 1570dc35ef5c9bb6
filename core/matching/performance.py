"""Match a clip as another performance of a track: scan every key and tempo, then follow its drift."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import BITS, Hashprints, passage
from gigprint.core.hashprint.hamming import Cells, scan
from gigprint.core.hashprint.melody import melody_passage, melody_vectors
from gigprint.core.hashprint.query import PerformanceQuery
from gigprint.core.hashprint.views import PERFORMANCE
from gigprint.core.matching.dtw import warp
from gigprint.core.matching.significance import Fit, chance_deviation, leaders, self_similarity

_PLACES_PER_TRACK = 2
_SLACK_FRAMES = 10  # How far a performance may stray from the scan's straight line.
# The linear code, then the learned one, whose neighbouring bits and frames are more alike by chance.
_CODE_SHARES = (0.7, 0.3)
_MELODY_WEIGHT = 0.2  # Against 1 for the codes.

# Most bands stay near the original, so of two equal fits the nearer is likelier.
_COST_PER_SEMITONE = 0.02
_COST_PER_LOG_TEMPO = 0.2

_BIT_WEIGHTS = np.sqrt(np.repeat(_CODE_SHARES, BITS), dtype=np.float32)


class _Heard(NamedTuple):
    """The clip under one hypothesis."""

    vectors: Floats
    melody: Floats
    deviation: float


class PerformanceSearch:
    """Takes tracks in any number of rounds, and does no work twice."""

    def __init__(self, query: PerformanceQuery, tracks: Mapping[int, Hashprints]) -> None:
        self.query = query
        self._tracks = tracks
        self._cells: dict[int, Cells] = {}
        self._similarities: dict[int, float] = {}
        self._heard: dict[int, _Heard] = {}
        self._fits: dict[int, Fit] = {}

    def scan(self, track_ids: Iterable[int]) -> None:
        for key in (key for key in track_ids if key not in self._cells):
            self._cells[key] = scan(self._tracks[key].performance, self.query.codes)
            self._similarities[key] = self._cells[key].similarity.max()

    def fits(self) -> dict[int, Fit]:
        """Of the tracks that have scanned best, each aligned at its best places."""
        best = leaders(self._similarities)
        for key in (key for key in best if key not in self._fits):
            track, cells = self._tracks[key], self._cells[key]
            places = np.argsort(-cells.similarity)[:_PLACES_PER_TRACK]
            fits = (self._aligned(track, int(cells.hypothesis[n]), int(cells.position[n])) for n in places)
            self._fits[key] = max(fits, key=lambda fit: fit.significance)
        return {key: self._fits[key] for key in best}

    def _aligned(self, track: Hashprints, number: int, position: int) -> Fit:
        hypothesis, heard = self.query.hypotheses[number], self._heard_under(number)
        first, frames = position - _SLACK_FRAMES, len(heard.vectors) + 2 * _SLACK_FRAMES
        stored = _side_by_side(passage(track.performance, first, frames))
        melodies = heard.melody @ melody_vectors(melody_passage(track.melody, first, frames)).T
        alignment = warp(heard.vectors @ stored.T + _MELODY_WEIGHT * melodies)
        # Warping undoes any similarity between the two patterns of repeats, so each counts alone.
        deviation = math.sqrt(heard.deviation * _own_deviation(stored[_SLACK_FRAMES:-_SLACK_FRAMES]))
        semitones = hypothesis.semitones + (self.query.cents - track.cents) / 100
        prior = 1 - _COST_PER_SEMITONE * abs(semitones)
        prior *= 1 - _COST_PER_LOG_TEMPO * abs(math.log(hypothesis.tempo))
        return Fit(
            prior * alignment.similarity / deviation,
            (first + alignment.start) / PERFORMANCE.frame_rate,
            round(2 * semitones) / 2,
            hypothesis.tempo * alignment.slope,
            float(melodies[np.arange(len(melodies)), alignment.path].sum()) / len(melodies),
        )

    def _heard_under(self, number: int) -> _Heard:
        if number not in self._heard:
            vectors = _side_by_side((hypothesis := self.query.hypotheses[number]).vectors)
            self._heard[number] = _Heard(
                vectors, self.query.melody_under(hypothesis), _own_deviation(vectors)
            )
        return self._heard[number]


def _side_by_side(vectors: Floats) -> Floats:
    """One vector for each frame, whose products give each code its share."""
    joined: Floats = np.concatenate(vectors, axis=1) * _BIT_WEIGHTS
    return joined


def _own_deviation(vectors: Floats) -> float:
    repeats = self_similarity(vectors)
    return chance_deviation(repeats, repeats)
