"""Subsequence dynamic time warping: follow a performance that drifts against the track."""

from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.jit import compiled

_WARP_PENALTY = 0.12
# Held chords fit almost as well backwards. Discounting that favours the right order of notes.
_BACKWARDS_DISCOUNT = 0.3


@dataclass(frozen=True, eq=False)
class Alignment:
    """The straight line through the best path: passage frame = start + slope * clip frame."""

    similarity: float
    start: float
    slope: float
    path: Integers  # The passage's frame for each of the clip's.


def warp(cosines: Floats) -> Alignment:
    """From the similarity of each frame of a clip to each frame of a passage that is a little longer."""
    forwards, path = subsequence_dtw(cosines, _WARP_PENALTY)
    backwards, _ = subsequence_dtw(np.ascontiguousarray(cosines[::-1]), _WARP_PENALTY)
    centred = np.arange(len(path)) - (len(path) - 1) / 2
    slope = float(centred @ path / (centred @ centred))
    start = float(path.mean() + slope * centred[0])
    return Alignment(max(0.0, forwards - _BACKWARDS_DISCOUNT * max(0.0, backwards)), start, slope, path)


@compiled
def subsequence_dtw(cosines: Floats, penalty: float) -> tuple[float, Integers]:
    """The best mean along steps (1,1), (1,2) and (2,1), and that path's column in each row."""
    rows, columns = cosines.shape
    # Two rows and columns of margin; the path may start anywhere in the second row.
    total = np.full((rows + 2, columns + 2), -np.inf, np.float32)
    total[1] = 0
    steps = np.zeros((rows, columns), np.int8)
    for row in range(rows):
        for column in range(columns):
            best = total[row + 1, column + 1]
            skipping = total[row + 1, column] - penalty
            repeating = total[row, column + 1] + cosines[row - 1, column] - penalty
            if skipping > best:
                best, steps[row, column] = skipping, 1
            if repeating > best:
                best, steps[row, column] = repeating, 2
            total[row + 2, column + 2] = best + cosines[row, column]

    path = np.empty(rows, np.int64)
    row, column = rows - 1, int(np.argmax(total[-1, 2:]))
    mean = float(total[-1, column + 2]) / rows
    while row >= 0:
        step = steps[row, column]
        path[row] = column
        if step == 2:
            row -= 1
            path[row] = column
        row -= 1
        column -= 2 if step == 1 else 1
    return mean, path
