"""Slaney's mel scale: even in hertz up to 1 kHz, which is 15 mels, and even in ratio above."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.arrays import Floats

_LOG_RATIO_PER_MEL = np.log(6.4) / 27


@cache
def mel_bank(rate: int, window_samples: int, bands: int) -> Floats:
    """Triangles of equal area up to half the rate, shaped (frequencies, bands)."""
    mels = np.linspace(0, 15 + np.log(rate / 2000) / _LOG_RATIO_PER_MEL, bands + 2)
    edges = np.where(mels < 15, mels * 1000 / 15, 1000 * np.exp(_LOG_RATIO_PER_MEL * (mels - 15)))
    hertz = np.fft.rfftfreq(window_samples, 1 / rate)
    bank = [np.interp(hertz, three, (0, 2 / np.ptp(three), 0)) for three in sliding_window_view(edges, 3)]
    return np.array(bank, np.float32).T
