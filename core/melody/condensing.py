"""People skip a song's gaps and cut its long notes short, so both are shortened in a hum and in a melody."""

import numpy as np

from gigprint.core.arrays import Floats, Mask
from gigprint.core.jit import compiled

_FADE_FRAMES = 4
_LEAST_SHARE = 0.08


@compiled
def kept_frames(novelty: Floats, hold_frames: int) -> Mask:
    """All of the `hold_frames` after a note begins, and then ever fewer. `novelty` is 1 where one does."""
    kept = np.zeros(len(novelty), np.bool_)
    age = due = 0.0
    for frame in range(len(novelty)):
        age = (age + 1) * (1 - novelty[frame])
        due += 1 - (1 - _LEAST_SHARE) * (1 - np.exp(-max(0.0, age - hold_frames) / _FADE_FRAMES))
        if due >= 1:
            kept[frame] = True
            due -= 1
    return kept
