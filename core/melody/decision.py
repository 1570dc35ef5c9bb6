"""Rank the tracks that a hum was aligned with, and say how far each stands out from chance."""

import math
from dataclasses import replace

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Integers, Mask
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.matching.significance import Fit
from gigprint.core.melody.alignment import Paths
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.ranking import ratings
from gigprint.core.melody.search import Fits
from gigprint.core.weights import weights

_BACKGROUND_RANKS = slice(1, 5)  # Among the best track's rivals. The first may be another version of it.
_GAP_FRAMES = 7
_SAME_MELODY = 0.9  # A correlation.
# Each hum must speak for the track itself, since they may be of two songs.
_LEAST_EVIDENCE = 0.2 * CONFIDENT
# Two hums are not independent: a singer's mistakes return, and with them the wrong tracks that suit them.
_SUM_FOR_CONFIDENCE = 1.5
_DRIFT_SEMITONES, _DRIFT_LOG_TEMPO, _EVIDENCE_OF_AGREEING = 1, 0.25, 0.5 * CONFIDENT


def rank(hum: Hum, fits: Fits) -> list[Candidate]:
    """Best first."""
    model = weights("hums")
    best, rated = by_track(fits.places.track_ids, ratings(fits.features))
    places, paths = fits.places.take(best), fits.paths.take(best)
    level = max(background(rated, same_melody(paths, rated)), float(model["least_background"]))
    evidence = CONFIDENT * (rated - level) / model["confident_lead"]
    tempos = _tempos(hum.condensed, paths)
    offsets = paths.frames[:, 0] / FRAME_RATE - hum.start_seconds * tempos
    semitones = (np.rint(places.semitones) + 5) % 12 - 5  # The octave is not known.
    columns = np.column_stack([evidence, rated, offsets, semitones, tempos]).tolist()
    candidates = [
        Candidate(track_id, own, Fit(*fit))
        for track_id, (own, *fit) in zip(places.track_ids.tolist(), columns, strict=True)
    ]
    return sorted(candidates, key=lambda candidate: (-candidate.evidence, candidate.track_id))


def by_track(track_ids: Integers, rated: Floats) -> tuple[Integers, Floats]:
    """Each track's best place, and the odds of all its places together."""
    order = np.lexsort((-rated, track_ids))
    _, firsts = np.unique(track_ids[order], return_index=True)
    return order[firsts], np.logaddexp.reduceat(rated[order], firsts)


def _tempos(hum: Hum, paths: Paths) -> Floats:
    """In real time, and without the gaps, which the hum may leave out."""
    played, hummed = np.diff(paths.frames), np.diff(hum.frames)
    counts = ~scipy.ndimage.maximum_filter1d(np.maximum(played, hummed) > _GAP_FRAMES, 7)
    return np.asarray(((played * counts).sum(axis=1) + 1) / (counts @ hummed + 1), np.float32)


def background(rated: Floats, is_same: Mask) -> float:
    """The rating that the best other melodies reach. It rises with the library, as chance does."""
    rivals = np.sort(rated[~is_same])[::-1]
    return float(rivals[_BACKGROUND_RANKS].mean()) if len(rivals) > _BACKGROUND_RANKS.start else -np.inf


def same_melody(paths: Paths, rated: Floats) -> Mask:
    """Which tracks hold the best one's very passage, as its copies do. They say nothing about chance."""
    turns = np.rint(paths.semitones.mean(axis=1)).astype(int)
    classes = (np.arange(12) - turns[:, np.newaxis]) % 12
    lines = np.take_along_axis(paths.heard, classes[..., np.newaxis], axis=1)
    lines = (lines - lines.mean(axis=2, keepdims=True)).reshape(len(lines), -1)
    lines /= np.linalg.norm(lines, axis=1, keepdims=True) + 1e-6
    is_same: Mask = lines @ lines[rated.argmax()] > _SAME_MELODY
    is_same[rated.argmax()] = True
    return is_same


def with_piece(one: Candidate, other: Candidate) -> Candidate:
    """From two pieces of one clip. If they are of this track, they agree in key and tempo."""
    weaker, stronger = sorted((one, other), key=lambda candidate: candidate.evidence)
    semitones = abs((one.fit.semitones - other.fit.semitones + 6) % 12 - 6)
    agree = (
        semitones <= _DRIFT_SEMITONES and abs(math.log(one.fit.tempo / other.fit.tempo)) < _DRIFT_LOG_TEMPO
    )
    return together(stronger, weaker.evidence + agree * _EVIDENCE_OF_AGREEING)


def together(candidate: Candidate, other_evidence: float) -> Candidate:
    """With what another hum says of the same track. People change key and tempo between two tries."""
    if min(candidate.evidence, other_evidence) < _LEAST_EVIDENCE:
        return candidate
    summed = (candidate.evidence + other_evidence) / _SUM_FOR_CONFIDENCE
    return replace(candidate, evidence=max(summed, candidate.evidence))
