"""A song comes back to its verse and chorus. What the singer hides in one is plain in another."""

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.jit import compiled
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
    padded = np.pad(pitches - pitches.mean(axis=0), ((_REACH_STEPS, _REACH_STEPS), (0, 0)))
    nearest, votes = _nearest(padded @ padded.T.copy())
    pooled: Floats = np.einsum("sr,src->sc", votes, probabilities[nearest]) + 1e-3 * probabilities
    pooled /= votes.sum(axis=1, keepdims=True) + 1e-3
    return pooled


@compiled
def _nearest(products: Floats) -> tuple[Integers, Floats]:
    """The peaks of each passage's cosine similarity to the others, and how far they exceed the least."""
    steps, offsets = len(products) - 2 * _REACH_STEPS, range(0, 2 * _REACH_STEPS + 1, 2)
    nearest, votes = np.zeros((steps, _REPEATS + 1), np.int64), np.zeros((steps, _REPEATS + 1), np.float32)
    powers, row = np.full(steps, 1e-12, np.float32), np.empty(steps, np.float32)
    for offset in offsets:
        powers += np.diag(products)[offset : offset + steps]
    scales = 1 / np.sqrt(powers)
    for step in range(steps):
        row[:] = 0
        for offset in offsets:
            shifted = products[step + offset, offset:]
            for other in range(steps):
                row[other] += shifted[other]
        weakest = 0
        for other in range(steps):
            row[other] = row[other] * scales[step] * scales[other] - _LEAST_SIMILARITY
        for other in range(steps):
            if (
                row[other] > votes[step, weakest]
                and row[other] >= row[max(0, other - _APART_STEPS) : other + _APART_STEPS + 1].max()
            ):
                nearest[step, weakest], votes[step, weakest] = other, row[other]
                weakest = votes[step].argmin()
    return nearest, votes
