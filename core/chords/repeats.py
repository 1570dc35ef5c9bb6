"""A song comes back to its verse and chorus. What the singer hides in one is plain in another."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.pitch.table import STEP_RATE

_REACH_STEPS = round(2.5 * STEP_RATE)
_APART_STEPS = round(1.5 * STEP_RATE)
_SONG_STEPS = round(330 * STEP_RATE)
_REPEATS = 6
_LEAST_SIMILARITY = 0.5


def pooled_with_repeats(probabilities: Floats, pitches: Floats) -> Floats:
    """Average each step with the steps elsewhere whose surrounding `pitches` are most like its own."""
    parts = -(-len(pitches) // _SONG_STEPS)
    pairs = zip(np.array_split(probabilities, parts), np.array_split(pitches, parts), strict=True)
    return np.concatenate([_pooled(*pair) for pair in pairs])


def _pooled(probabilities: Floats, pitches: Floats) -> Floats:
    steps = len(pitches)
    if steps < 4 * _REACH_STEPS:
        return probabilities
    centred = pitches - pitches.mean(axis=0)
    padded = np.pad(centred, ((_REACH_STEPS, _REACH_STEPS), (0, 0)))
    passages = np.hstack([padded[start : start + steps] for start in range(0, 2 * _REACH_STEPS + 1, 2)])
    passages /= np.linalg.norm(passages, axis=1, keepdims=True) + 1e-6
    similarity = passages @ passages.T
    similarity *= similarity >= scipy.ndimage.maximum_filter1d(similarity, 2 * _APART_STEPS + 1, axis=1)
    nearest = np.argpartition(similarity, -_REPEATS - 1, axis=1)[:, -_REPEATS - 1 :]
    votes = np.maximum(np.take_along_axis(similarity, nearest, axis=1) - _LEAST_SIMILARITY, 0)
    pooled: Floats = np.einsum("sr,src->sc", votes, probabilities[nearest]) + 1e-3 * probabilities
    pooled /= pooled.sum(axis=1, keepdims=True)
    return pooled
