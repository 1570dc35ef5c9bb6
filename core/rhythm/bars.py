"""Group beats into bars of three or four, so that chords change on the first beat where they can."""

import numpy as np

from gigprint.core.arrays import Doubles, Floats, Integers
from gigprint.core.jit import compiled

_WORTH = {4: (1, -0.5, 0.25, -0.5), 3: (1, -0.5, -0.4)}  # Of a change on each beat of a bar.
_ODD_BAR_COST = 3
_WALTZ_DOUBT = 1.15  # Most music is in four.


def bars_of(beats: Doubles, changes: Doubles, accents: Floats | float = 0) -> tuple[tuple[float, ...], ...]:
    """Each bar's beats. A short bar stands where the band, or the beat tracker, slipped.

    `accents` says from 0 to 1 how much each beat sounds like a downbeat, and counts like a change.
    """
    if len(beats) < 2:
        return ()
    changing = np.zeros(len(beats))
    changing[np.searchsorted((beats[1:] + beats[:-1]) / 2, changes)] = 1
    (in_four, fours), (in_three, threes) = (_grouped(changing + accents, np.array(_WORTH[n])) for n in (4, 3))
    starts = threes if in_three > _WALTZ_DOUBT * max(in_four, 0) + 1 else fours
    return tuple(tuple(bar.tolist()) for bar in np.split(beats.round(3), starts[1:]))


@compiled
def _grouped(changing: Doubles, worths: Doubles) -> tuple[float, Integers]:
    """The best total worth, and the beats at which its bars start."""
    meter, count = len(worths), len(changing)
    totals, befores = np.full(count + 1, -np.inf), np.zeros(count + 1, np.int64)
    totals[0] = 0
    for end in range(1, count + 1):
        for start in range(max(0, end - meter), end):
            total = totals[start] - _ODD_BAR_COST * (end - start < meter and start > 0 and end < count)
            first = end - meter if start == 0 else start  # A pick-up.
            for beat in range(start, end):
                total += worths[beat - first] * changing[beat]
            if total > totals[end]:
                totals[end], befores[end] = total, start
    starts = [befores[-1]]
    while starts[-1]:
        starts.append(befores[starts[-1]])
    return totals[-1], np.array(starts[::-1])
