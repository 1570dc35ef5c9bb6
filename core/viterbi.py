"""The best path through a table of scores, where staying is free and every change costs the same."""

import numpy as np

from core.arrays import Floats, Integers
from core.compiling import compiled


@compiled
def best_path(scores: Floats, change_costs: Floats) -> Integers:
    """A column for each row. `change_costs[n]` is paid for a change between rows `n - 1` and `n`."""
    rows, columns = scores.shape
    changed, leaders = np.zeros((rows, columns), np.bool_), np.zeros(rows, np.int64)
    totals = scores[0].astype(np.float64)
    for row in range(1, rows):
        leaders[row] = np.argmax(totals)
        entering = totals[leaders[row]] - change_costs[row]
        for column in range(columns):
            changed[row, column] = entering > totals[column]
            totals[column] = max(entering, totals[column]) + scores[row, column]
    path = np.full(rows, np.argmax(totals))
    for row in range(rows - 1, 0, -1):
        path[row - 1] = leaders[row] if changed[row, path[row]] else path[row]
    return path
