"""Tell a lone voice or whistle that carries a tune from a band, a strum, talk and noise."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.melody import tracker
from gigprint.core.melody.tracker import Contour
from gigprint.core.weights import weights

_GLANCES = 32
_LEAST_PERIODICITY = 0.8


def may_hold_voice(samples: Floats) -> bool:
    """From a few frames, so that a concert pays next to nothing for the question."""
    magnitudes = tracker.spectra(samples, max(tracker.HOP_SAMPLES, len(samples) // _GLANCES))
    periodicity = tracker.periodicity(magnitudes, tracker.likeliest_pitches(magnitudes))
    return bool(np.percentile(periodicity, 85) > _LEAST_PERIODICITY)


def voice_probability(contour: Contour) -> float:
    """A multilayer perceptron with one hidden layer, from `training.melody.voice`."""
    model = weights("voice")
    hidden = np.tanh(voice_features(contour) @ model["hidden"] + model["hidden_bias"])
    return float(scipy.special.expit(hidden @ model["output"] + model["output_bias"]))


def voice_features(contour: Contour) -> Floats:
    """Of a contour with some voiced frames: how pure it is, how it moves, and whether it pauses."""
    voiced, level = contour.voiced, contour.decibels - np.percentile(contour.decibels, 95)
    loud, pitches = level > -12, contour.pitches[voiced]
    moves = np.abs(np.diff(pitches))
    spans = scipy.ndimage.maximum_filter1d(pitches, 7) - scipy.ndimage.minimum_filter1d(pitches, 7)
    classes = np.bincount(np.rint(pitches).astype(int) % 12) / len(pitches)
    onsets = np.sum(np.diff(voiced.astype(int)) > 0) + 1
    rises = np.diff(level)[voiced[1:]]
    return np.array(
        [
            voiced[loud].mean(),
            *np.log(1.02 - np.percentile(contour.periodicity[loud], [25, 50, 90]).clip(max=1)),
            *np.percentile(contour.clarity[voiced], [25, 75]),
            *np.log(np.percentile(moves, [25, 50, 75]) + 0.005),
            np.mean(moves > 4),
            np.mean(spans < 0.8),
            np.log(np.ptp(np.percentile(pitches, [10, 90])) + 0.3),
            classes.max(),
            np.median(pitches) / 12,
            np.log(len(pitches) / onsets),
            np.mean(rises < 0),
            np.log(np.abs(rises).mean() + 0.05),
            max(np.percentile(level, 8), -30),
        ],
        np.float32,
    )
