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
    cost = np.float32(penalty)
    for row in range(rows):
        older, old, new, earlier, own = (
            total[row],
            total[row + 1],
            total[row + 2],
            cosines[row - 1],
            cosines[row],
        )
        for column in range(columns):
            warped = max(old[column], older[column + 1] + earlier[column]) - cost
            new[column + 2] = max(old[column + 1], warped) + own[column]

    path = np.empty(rows, np.int64)
    row, column = rows - 1, int(np.argmax(total[-1, 2:]))
    mean = float(total[-1, column + 2]) / rows
    while row >= 0:
        path[row] = column
        straight, skipping = total[row + 1, column + 1], total[row + 1, column] - cost
        if total[row, column + 1] + cosines[row - 1, column] - cost > max(straight, skipping):
            row -= 1
            path[row] = column
        elif skipping > straight:
            column -= 1
        row, column = row - 1, column - 1
    return mean, path
