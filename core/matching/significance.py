"""How well a clip fits one track, in units that do not depend on the music or the clip's length.

Two unrelated passages agree by chance, and more so the more each repeats itself: a drone or a
loop is a few independent observations however long it lasts. Their self-similarity gives the
standard deviation of that chance agreement, and a similarity divided by it is its significance.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import BITS, Hashprints, passage
from gigprint.core.hashprint.hamming import Cells, scan
from gigprint.core.hashprint.query import Query
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING
from gigprint.core.matching.dtw import warp

MOST_CANDIDATES = 30  # How many tracks are aligned in each view.
_PLACES_PER_TRACK = 2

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


class Scan(NamedTuple):
    """A query slid along one track, in both views."""

    track: Hashprints
    performance: Cells
    recording: Cells


class Fits(NamedTuple):
    """The best tracks of each view, by id."""

    performance: dict[int, Fit]
    recording: dict[int, Fit]


def hamming_scan(query: Query, track: Hashprints) -> Scan:
    return Scan(
        track, scan(track.performance, query.performance_codes), scan(track.recording, query.recording_codes)
    )


def align(query: Query, scans: Mapping[int, Scan], *, done: Fits | None = None) -> Fits:
    """Take a close look at the tracks that scanned best, except where that is `done` already."""
    done = done or Fits({}, {})
    performances = sorted(scans, key=lambda key: -scans[key].performance.similarity.max())[:MOST_CANDIDATES]
    recordings = sorted(scans, key=lambda key: -scans[key].recording.similarity.max())[:MOST_CANDIDATES]
    return Fits(
        {key: done.performance.get(key) or _as_performance(query, scans[key]) for key in performances},
        {key: done.recording.get(key) or _as_recording(query, scans[key]) for key in recordings},
    )


def _as_performance(query: Query, scanned: Scan) -> Fit:
    """Align the clip at the scan's best places in the track, and keep the best."""
    track, cells, _ = scanned
    places = np.argsort(-cells.similarity)[:_PLACES_PER_TRACK]
    return max(
        (_aligned(query, track, cells.hypothesis[place], cells.position[place]) for place in places),
        key=lambda fit: fit.significance,
    )


def _as_recording(query: Query, scanned: Scan) -> Fit:
    """The same recording cannot drift, so the scan's position stands and only the bits soften."""
    track, _, cells = scanned
    position = int(cells.position[cells.similarity.argmax()])
    heard = query.recording_vectors
    stored = passage(track.recording, position, heard.shape[1])
    by_band = np.maximum((heard * stored).sum(axis=2).mean(axis=1), 0)
    deviation = _chance_deviation(_self_similarity(heard), _self_similarity(stored))
    return Fit(float(np.sqrt(np.mean(by_band**2))) / deviation, position / RECORDING.frame_rate)


def _aligned(query: Query, track: Hashprints, number: int, position: int) -> Fit:
    hypothesis = query.hypotheses[number]
    alignment = warp(hypothesis.vectors, track.performance[0], near=position)
    # Warping undoes any similarity between the two patterns of repeats, so each counts alone.
    heard = _self_similarity(hypothesis.vectors)
    stored = _self_similarity(passage(track.performance[0], position, len(hypothesis.vectors)))
    deviation = np.sqrt(_chance_deviation(heard, heard) * _chance_deviation(stored, stored))
    prior = (1 - _COST_PER_SEMITONE * abs(hypothesis.semitones)) * (
        1 - _COST_PER_LOG_TEMPO * abs(np.log(hypothesis.tempo))
    )
    return Fit(
        float(prior * alignment.similarity / deviation),
        alignment.start / PERFORMANCE.frame_rate,
        hypothesis.semitones,
        hypothesis.tempo * alignment.slope,
    )


def _self_similarity(vectors: Floats) -> Floats:
    return vectors @ vectors.swapaxes(-1, -2)


def _chance_deviation(one: Floats, other: Floats) -> float:
    """The standard deviation of two sequences' mean cosine, were one turned at random."""
    frames = one.shape[-1]
    return float(np.sqrt(max(np.mean(one * other), _LEAST_SELF_SIMILARITY / frames) / BITS))
