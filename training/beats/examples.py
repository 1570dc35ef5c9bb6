"""The length of an example, and how its beats are marked."""

import numpy as np

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.rhythm.onsets import ONSET_RATE

SECONDS = 14
FRAMES = int(SECONDS * ONSET_RATE)


def marks(beats: Doubles, downbeats: Doubles) -> Floats:
    """A column for each kind, with a bump about a frame wide at each of those seconds."""
    frames = np.arange(FRAMES)[:, np.newaxis]
    distances = [np.abs(frames - at * ONSET_RATE).min(axis=1, initial=FRAMES) for at in (beats, downbeats)]
    return np.asarray(np.exp(-((np.column_stack(distances) / 1.1) ** 2) / 2), np.float32)
