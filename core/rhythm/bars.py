"""Group beats into bars of three or four, so that chords change on the first beat where they can."""

import numpy as np

from gigprint.core.arrays import Doubles

_WORTH = {4: (1, -0.5, 0.25, -0.5), 3: (1, -0.5, -0.4)}  # Of a change on each beat of a bar.
_ODD_BAR_COST = 3
_WALTZ_DOUBT = 1.15  # Most music is in four.


def bars_of(beats: Doubles, changes: Doubles) -> tuple[tuple[float, ...], ...]:
    """Each bar's beats. A short bar stands where the band, or the beat tracker, slipped."""
    if len(beats) < 2:
        return ()
    changing = np.zeros(len(beats))
    changing[np.searchsorted((beats[1:] + beats[:-1]) / 2, changes)] = 1
    (in_four, fours), (in_three, threes) = _grouped(changing.tolist(), 4), _grouped(changing.tolist(), 3)
    starts = threes if in_three > _WALTZ_DOUBT * max(in_four, 0) + 1 else fours
    return tuple(tuple(bar.round(3).tolist()) for bar in np.split(beats, starts[1:]))


def _grouped(changing: list[float], meter: int) -> tuple[float, list[int]]:
    """The best total worth, and the beats at which its bars start."""
    totals, befores = [0.0], [0]
    for end in range(1, len(changing) + 1):
        options = []
        for start in range(max(0, end - meter), end):
            is_odd = end - start < meter and start > 0 and end < len(changing)
            worths = _WORTH[meter][start - end :] if start == 0 else _WORTH[meter]  # A pick-up.
            worth = sum(w * change for w, change in zip(worths, changing[start:end], strict=False))
            options.append((totals[start] + worth - _ODD_BAR_COST * is_odd, -start))
        totals.append(max(options)[0])
        befores.append(-max(options)[1])
    starts = [befores[-1]]
    while starts[-1]:
        starts.append(befores[starts[-1]])
    return totals[-1], starts[::-1]
