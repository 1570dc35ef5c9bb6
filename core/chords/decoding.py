"""From probabilities at each step to a few chords that change where a band would change them."""

import numpy as np

from gigprint.core.arrays import Doubles, Floats, Integers
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.dsp.viterbi import best_path
from gigprint.core.pitch.table import STEP_FRAMES

_CHANGE_COST = 2.0
_OFF_BEAT_COST = 2.5
_LEAST_PROBABILITY = 1e-4


def by_frame(steps: Floats, frames: int) -> Floats:
    """Interpolate rows from the network's steps to the spectrogram's frames."""
    places = np.clip((np.arange(frames) - (STEP_FRAMES - 1) / 2) / STEP_FRAMES, 0, len(steps) - 1)
    before, part = places.astype(int), (places % 1).astype(np.float32)[:, np.newaxis]
    rows: Floats = (1 - part) * steps[before] + part * steps[np.minimum(before + 1, len(steps) - 1)]
    return rows


def decode(probabilities: Floats, beats: Doubles) -> tuple[Integers, Doubles]:
    """Each frame's state, and the second at which a change into each frame would fall."""
    edges = np.maximum(np.arange(len(probabilities)) - 0.5, 0) / FRAME_RATE
    costs = np.full(len(edges), _CHANGE_COST + _OFF_BEAT_COST, np.float32)
    frames = np.rint(beats * FRAME_RATE).astype(int)
    inside = (frames > 0) & (frames < len(edges))
    costs[frames[inside]], edges[frames[inside]] = _CHANGE_COST, beats[inside]
    return best_path(np.log(probabilities + np.float32(_LEAST_PROBABILITY)), costs[:, np.newaxis]), edges
