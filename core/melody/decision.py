"""Rank the tracks that a hum was aligned with, and say how far each stands out from chance."""

from dataclasses import replace

import numpy as np

from gigprint.core.arrays import Floats, Mask
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.matching.significance import Fit
from gigprint.core.melody.alignment import Paths
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.search import Fits
from gigprint.core.weights import weights

_BACKGROUND_RANKS = slice(1, 5)  # Among the best track's rivals. The first may be another version of it.
_SAME_MELODY = 0.9  # A correlation.
# Each hum must speak for the track itself, since they may be of two songs.
_LEAST_EVIDENCE = 0.2 * CONFIDENT
# Two hums are not independent: a singer's mistakes return, and with them the wrong tracks that suit them.
_SUM_FOR_CONFIDENCE = 1.5


def rank(hum: Hum, fits: Fits) -> list[Candidate]:
    """Best first."""
    model, places = weights("hums"), fits.places
    ratings = fits.features @ model["features"]
    level = max(background(ratings, same_melody(fits.paths, ratings)), float(model["least_background"]))
    evidence = CONFIDENT * (ratings - level) / model["confident_lead"]
    offsets = fits.paths.frames[:, 0] / FRAME_RATE - hum.start_seconds * places.tempos
    semitones = (np.rint(places.semitones) + 5) % 12 - 5  # The octave is not known.
    columns = np.column_stack([evidence, ratings, offsets, semitones, places.tempos]).tolist()
    candidates = [
        Candidate(track_id, own, Fit(*fit))
        for track_id, (own, *fit) in zip(places.track_ids.tolist(), columns, strict=True)
    ]
    return sorted(candidates, key=lambda candidate: (-candidate.evidence, candidate.track_id))


def background(ratings: Floats, is_same: Mask) -> float:
    """The rating that the best other melodies reach. It rises with the library, as chance does."""
    rivals = np.sort(ratings[~is_same])[::-1]
    return float(rivals[_BACKGROUND_RANKS].mean()) if len(rivals) > _BACKGROUND_RANKS.start else -np.inf


def same_melody(paths: Paths, ratings: Floats) -> Mask:
    """Which tracks hold the best one's very passage, as its copies do. They say nothing about chance."""
    turns = np.rint(paths.semitones.mean(axis=1)).astype(int)
    classes = (np.arange(12) - turns[:, np.newaxis]) % 12
    lines = np.take_along_axis(paths.heard, classes[..., np.newaxis], axis=1)
    lines = (lines - lines.mean(axis=2, keepdims=True)).reshape(len(lines), -1)
    lines /= np.linalg.norm(lines, axis=1, keepdims=True) + 1e-6
    is_same: Mask = lines @ lines[ratings.argmax()] > _SAME_MELODY
    is_same[ratings.argmax()] = True
    return is_same


def together(candidate: Candidate, other_evidence: float) -> Candidate:
    """With what another hum says of the same track. People change key and tempo between two tries."""
    if min(candidate.evidence, other_evidence) < _LEAST_EVIDENCE:
        return candidate
    summed = (candidate.evidence + other_evidence) / _SUM_FOR_CONFIDENCE
    return replace(candidate, evidence=max(summed, candidate.evidence))
