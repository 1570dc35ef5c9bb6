"""The melody beside the codes, as the network hears it: a probability for each pitch class in each frame.

Many songs share their chords, and the codes give harmony most of their bits. The alignment adds the melody.
"""

import numpy as np

from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.smoothing import mean_over_frames
from gigprint.core.hashprint.learned import MEAN_SHARE, MEAN_STEPS

_SURENESS_STEPS = 16
_LEAST_SIZE = 0.05  # So that a passage without a melody stays small.

_UNPACKED = np.kron(np.eye(256 // _SURENESS_STEPS, 12), np.linspace([0], [1], _SURENESS_STEPS)).astype(
    np.float32
)


def pack_melody(probabilities: Floats) -> Levels:
    """A byte for each frame: the likeliest pitch class, and how likely it is."""
    sureness = np.rint(probabilities.max(axis=1) * (_SURENESS_STEPS - 1))
    return np.asarray(probabilities.argmax(axis=1) * _SURENESS_STEPS + sureness, np.uint8)


def melody_passage(melody: Levels, start: int, frames: int) -> Floats:
    """The probabilities from `start` on, and zeros beyond the track's ends."""
    probabilities = np.zeros((frames, 12), np.float32)
    inside = melody[max(start, 0) : max(start + frames, 0)]
    probabilities[max(-start, 0) :][: len(inside)] = _UNPACKED[inside]
    return probabilities


def melody_vectors(probabilities: Floats) -> Floats:
    """Of about unit length on average, and near zero in their product with an unrelated melody."""
    centred = probabilities - probabilities.sum(axis=1, keepdims=True) / 12
    centred -= MEAN_SHARE * mean_over_frames(centred, MEAN_STEPS)
    vectors: Floats = centred / np.float32(np.sqrt(np.vdot(centred, centred) / len(centred)) + _LEAST_SIZE)
    return vectors
