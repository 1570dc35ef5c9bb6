"""How well a clip fits one track, in units that do not depend on the music or the clip's length.

Two unrelated passages agree by chance, and more so the more each repeats itself: a drone or a
loop is a few independent observations however long it lasts. Their self-similarity gives the
standard deviation of that chance agreement, and a similarity divided by it is its significance.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import BITS, Hashprints, passage
from gigprint.core.hashprint.hamming import Cells, scan
from gigprint.core.hashprint.melody import melody_passage, melody_vectors
from gigprint.core.hashprint.peaks import correlate
from gigprint.core.hashprint.query import Query
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING
from gigprint.core.matching.dtw import warp

MOST_CANDIDATES = 30  # How many tracks are aligned in each view.
_MOST_BY_PEAKS = 10
_PLACES_PER_TRACK = 2
_SLACK_FRAMES = 10  # How far a performance may stray from the scan's straight line.
# The linear code, then the learned one, whose neighbouring bits and frames are more alike by chance.
_CODE_SHARES = (0.7, 0.3)
_MELODY_WEIGHT = 0.2  # Against 1 for the codes.
_PEAKS_SHARE = 0.3  # Of the recording view's significance. The rest is the hashprints'.

# Most bands stay near the original, so of two equal fits the nearer is likelier.
_COST_PER_SEMITONE = 0.02
_COST_PER_LOG_TEMPO = 0.2
_LEAST_SELF_SIMILARITY = 0.25  # Per frame, so that a mostly silent clip is not significant by default.


@dataclass(frozen=True)
class Fit:
    significance: float
    offset_seconds: float
    semitones: float = 0.0
    tempo: float = 1.0
    melody: float = 0.0  # How well the melodies agree: 0 by chance, and at most about 1.


class Scan(NamedTuple):
    """A query slid along one track, in both views."""

    track: Hashprints
    performance: Cells
    recording: Cells
    peaks: Floats  # See `correlate`.


class Fits(NamedTuple):
    """The best tracks of each view, by id."""

    performance: dict[int, Fit]
    recording: dict[int, Fit]


def hamming_scan(query: Query, track: Hashprints) -> Scan:
    return Scan(
        track,
        scan(track.performance, query.performance_codes),
        scan(track.recording, query.recording_codes),
        correlate(track.peaks, query.partials),
    )


def align(query: Query, scans: Mapping[int, Scan], *, done: Fits | None = None) -> Fits:
    """Take a close look at the tracks that scanned best, except where that is `done` already."""
    done = done or Fits({}, {})

    def best(score: Callable[[Scan], float], most: int) -> list[int]:
        return sorted(scans, key=lambda key: -score(scans[key]))[:most]

    performances = best(lambda scanned: scanned.performance.similarity.max(), MOST_CANDIDATES)
    recordings = best(lambda scanned: scanned.recording.similarity.max(), MOST_CANDIDATES)
    recordings += [key for key in best(lambda s: s.peaks.max(), _MOST_BY_PEAKS) if key not in recordings]
    return Fits(
        {key: done.performance.get(key) or _as_performance(query, scans[key]) for key in performances},
        {key: done.recording.get(key) or _as_recording(query, scans[key]) for key in recordings},
    )


def _as_performance(query: Query, scanned: Scan) -> Fit:
    """Align the clip at the scan's best places in the track, and keep the best."""
    track, cells = scanned.track, scanned.performance
    places = np.argsort(-cells.similarity)[:_PLACES_PER_TRACK]
    return max(
        (_aligned(query, track, cells.hypothesis[place], int(cells.position[place])) for place in places),
        key=lambda fit: fit.significance,
    )


def _as_recording(query: Query, scanned: Scan) -> Fit:
    """The same recording cannot drift, so the scans' positions stand and only the bits soften."""
    track, _, cells, peaks = scanned
    heard = query.recording_vectors
    frames, repeats = heard.shape[1], _self_similarity(heard)

    def fit_at(position: int) -> Fit:
        stored, last = passage(track.recording, position, frames), position + frames - 1
        by_band = np.maximum(np.vecdot(heard, stored).sum(axis=1) / frames, 0)
        by_codes = np.sqrt(np.mean(by_band**2)) / _chance_deviation(repeats, _self_similarity(stored))
        by_peaks = peaks[max(0, last - 1) : last + 2].max(initial=0)
        return Fit(float(by_codes + _PEAKS_SHARE * (by_peaks - by_codes)), position / RECORDING.frame_rate)

    positions = {int(cells.position[cells.similarity.argmax()]), int(peaks.argmax()) - frames + 1}
    return max(map(fit_at, positions), key=lambda fit: fit.significance)


def _aligned(query: Query, track: Hashprints, number: int, position: int) -> Fit:
    hypothesis = query.hypotheses[number]
    heard = _side_by_side(hypothesis.vectors)
    first, frames = position - _SLACK_FRAMES, len(heard) + 2 * _SLACK_FRAMES
    stored = _side_by_side(passage(track.performance, first, frames))
    melodies = query.melody_under(hypothesis) @ melody_vectors(melody_passage(track.melody, first, frames)).T
    alignment = warp(heard @ stored.T + _MELODY_WEIGHT * melodies)
    # Warping undoes any similarity between the two patterns of repeats, so each counts alone.
    own, other = _self_similarity(heard), _self_similarity(stored[_SLACK_FRAMES:-_SLACK_FRAMES])
    deviation = np.sqrt(_chance_deviation(own, own) * _chance_deviation(other, other))
    semitones = hypothesis.semitones + (query.cents - track.cents) / 100
    prior = (1 - _COST_PER_SEMITONE * abs(semitones)) * (
        1 - _COST_PER_LOG_TEMPO * abs(np.log(hypothesis.tempo))
    )
    return Fit(
        float(prior * alignment.similarity / deviation),
        (first + alignment.start) / PERFORMANCE.frame_rate,
        round(2 * semitones) / 2,
        hypothesis.tempo * alignment.slope,
        float(melodies[np.arange(len(melodies)), alignment.path].mean()),
    )


def _side_by_side(vectors: Floats) -> Floats:
    """One vector for each frame, whose products give each code its share."""
    return np.hstack(
        [code * np.float32(share**0.5) for code, share in zip(vectors, _CODE_SHARES, strict=True)]
    )


def _self_similarity(vectors: Floats) -> Floats:
    return vectors @ vectors.swapaxes(-1, -2)


def _chance_deviation(one: Floats, other: Floats) -> float:
    """The standard deviation of two sequences' mean cosine, were one turned at random."""
    frames = one.shape[-1]
    return float(np.sqrt(max(float(np.vdot(one, other)) / one.size, _LEAST_SELF_SIMILARITY / frames) / BITS))
