"""Where the beats fall, after Ellis, "Beat tracking by dynamic programming" (2007)."""

import numpy as np

from gigprint.core.arrays import Doubles, Floats, Integers
from gigprint.core.jit import compiled
from gigprint.core.rhythm.onsets import ALL_ONSETS, BEAT, ONSET_RATE

_TIGHTNESS = 120
_ONSETS_WEIGHT = 0.02  # They place the beats that the network, counting half as fast, leaves out.


def beats_of(curves: Floats, bpm: float) -> Doubles:
    """In seconds: the chain of moments with the most evidence of beats that keeps close to the tempo."""
    strength = curves[:, BEAT] + np.float32(_ONSETS_WEIGHT) * curves[:, ALL_ONSETS]
    strength -= strength.mean()
    period = 60 * ONSET_RATE / bpm
    gaps = np.arange(round(0.6 * period), round(1.6 * period) + 1)
    costs = _TIGHTNESS * np.log(gaps / period) ** 2
    return _best_chain(strength / (strength.std() + 1e-9), gaps, costs - costs.min()) / ONSET_RATE


@compiled
def _best_chain(strength: Floats, gaps: Integers, costs: Doubles) -> Integers:
    totals, before = strength.astype(np.float64), np.full(len(strength), -1)
    for frame in range(gaps[0], len(strength)):
        best = 0.0 if frame < gaps[len(gaps) // 2] else -np.inf
        for gap, cost in zip(gaps, costs):  # noqa: B905  # numba's `zip` takes no keyword.
            if gap <= frame and totals[frame - gap] - cost > best:
                best, before[frame] = totals[frame - gap] - cost, frame - gap
        totals[frame] += best
    last = max(0, len(strength) - gaps[len(gaps) // 2])
    chain = [last + np.argmax(totals[last:])]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return np.array(chain[::-1])
