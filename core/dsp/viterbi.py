"""Viterbi decoding, where staying in a state is free and a change costs the same from every state."""

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.jit import compiled


def best_path(scores: Floats, entry_costs: Floats | float) -> Integers:
    """A column for each row. `entry_costs`, which broadcast, are paid to start in a cell or change to it."""
    costs = np.broadcast_to(np.asarray(entry_costs, np.float32), scores.shape)
    return _best_path(np.ascontiguousarray(scores, np.float32), np.array(costs, order="C"))


@compiled
def _best_path(scores: Floats, costs: Floats) -> Integers:
    rows, columns = scores.shape
    changed, leaders = np.zeros((rows, columns), np.bool_), np.zeros(rows, np.int64)
    totals = scores[0].astype(np.float64) - costs[0]
    for row in range(1, rows):
        leaders[row] = np.argmax(totals)
        best = totals[leaders[row]]
        for column in range(columns):
            entering = best - costs[row, column]
            changed[row, column] = entering > totals[column]
            totals[column] = max(entering, totals[column]) + scores[row, column]
    path = np.full(rows, np.argmax(totals))
    for row in range(rows - 1, 0, -1):
        path[row - 1] = leaders[row] if changed[row, path[row]] else path[row]
    return path
