"""Match a clip as the very recording of a track. It cannot drift, so the scans' positions stand."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import Hashprints, passage
from gigprint.core.hashprint.hamming import scan, self_similarities
from gigprint.core.hashprint.peaks import correlate
from gigprint.core.hashprint.query import RecordingQuery
from gigprint.core.hashprint.views import RECORDING
from gigprint.core.matching.significance import Fit, chance_deviation, leaders, self_similarity

_MOST_BY_PEAKS = 10
_PEAKS_SHARE = 0.3  # Of the significance. The rest is the hashprints'.


class RecordingSearch:
    """Takes tracks in any number of rounds, and does no work twice."""

    def __init__(self, query: RecordingQuery, tracks: Mapping[int, Hashprints]) -> None:
        self.query = query
        self._tracks = tracks
        self._repeats = self_similarity(query.vectors)
        self._by_codes: dict[int, float] = {}
        self._by_peaks: dict[int, float] = {}
        self._places: dict[int, dict[int, float]] = {}  # Each position with the matched filter's score.
        self._fits: dict[int, Fit] = {}

    def scan(self, track_ids: Iterable[int]) -> None:
        frames = self.query.vectors.shape[1]
        for key in (key for key in track_ids if key not in self._places):
            track = self._tracks[key]
            cells, peaks = (
                scan(track.recording, self.query.codes),
                correlate(track.peaks, self.query.partials),
            )
            cell, peak = cells.similarity.argmax(), int(peaks.argmax())
            self._by_codes[key], self._by_peaks[key] = cells.similarity[cell], peaks[peak]
            lasts = {int(cells.position[cell]) + frames - 1, peak}
            self._places[key] = {last - frames + 1: _best_around(peaks, last) for last in lasts}

    def fits(self) -> dict[int, Fit]:
        """Of the tracks that have scanned best."""
        best = [*leaders(self._by_codes), *leaders(self._by_peaks, _MOST_BY_PEAKS)]
        for key in (key for key in best if key not in self._fits):
            fits = (self._fit(self._tracks[key], *place) for place in self._places[key].items())
            self._fits[key] = max(fits, key=lambda fit: fit.significance)
        return {key: self._fits[key] for key in best}

    def _fit(self, track: Hashprints, position: int, by_peaks: float) -> Fit:
        """With the clip's soft bits."""
        bands, frames, _ = (heard := self.query.vectors).shape
        stored = passage(track.recording, position, frames)
        by_band = np.maximum(np.vecdot(heard.reshape(bands, -1), stored.reshape(bands, -1)) / frames, 0)
        deviation = chance_deviation(self._repeats, self_similarities(track.recording, position, frames))
        by_codes = math.sqrt(by_band @ by_band / bands) / deviation
        return Fit(by_codes + _PEAKS_SHARE * (by_peaks - by_codes), position / RECORDING.frame_rate)


def _best_around(scores: Floats, place: int) -> float:
    return float(scores[max(0, place - 1) : place + 2].max(initial=0))
