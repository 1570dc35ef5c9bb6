"""Summary statistics of the chord network's last hidden layer, which are the same in every key.

The network was taught to hear through halls and crowds. So there they tell genres apart far better than
features that were made for clean sound. The shipped genre model is fitted to them.
"""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.chords.network import shipped_network
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.pitch.blocks import scored
from gigprint.core.pitch.tuning import cents_from_standard

_MOST_FRAMES = round(30 * FRAME_RATE)


def chord_statistics(spectrogram: Spectrogram) -> Floats:
    """For each channel: its mean, how it varies over time and among pitch classes, and how fast it moves."""
    levels = spectrogram.levels[spectrogram.sounding()]
    middle = Spectrogram(levels[max(0, len(levels) - _MOST_FRAMES) // 2 :][:_MOST_FRAMES])
    [states] = scored(middle, cents_from_standard(middle), shipped_network().states)
    spreads = [
        states.std(axis=0).mean(axis=0),
        states.mean(axis=0).std(axis=0),
        np.abs(np.diff(states, axis=0, prepend=states[:1])).mean(axis=(0, 1)),
    ]
    return np.concatenate([states.mean(axis=(0, 1)), *np.log(np.add(spreads, 1e-3))], dtype=np.float32)
