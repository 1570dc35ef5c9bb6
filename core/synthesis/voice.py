"""Hum or whistle a pitch curve."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.synthesis import RATE

HUM, WHISTLE = (1.0, 0.5, 0.2, 0.1, 0.05), (1.0, 0.02)  # The amplitudes of their partials.

_ATTACK_SECONDS = 0.03


def intone(
    pitches: Floats, rate: float, partials: tuple[float, ...] = HUM, *, sample_rate: int = RATE, seed: int = 0
) -> Floats:
    """`pitches` are MIDI numbers, `rate` of them a second, and NaN in a rest. It adds some breath."""
    rng, times, sung = np.random.default_rng(seed), np.arange(len(pitches)) / rate, ~np.isnan(pitches)
    now = np.arange(round(len(pitches) / rate * sample_rate)) / sample_rate
    waver, swell = (np.interp(now, times[::2], rng.normal(0, size, len(times[::2]))) for size in (0.08, 0.1))
    hertz = 440 * 2 ** ((np.interp(now, times[sung], pitches[sung]) + waver - 69) / 12)
    phases = 2 * np.pi * np.cumsum(hertz) / sample_rate
    tone = sum(
        size * np.sin(n * phases) * (2 * n * hertz < sample_rate) for n, size in enumerate(partials, start=1)
    )
    level = scipy.ndimage.uniform_filter1d(np.interp(now, times, sung), round(_ATTACK_SECONDS * sample_rate))
    return np.asarray(0.2 * level * (1 + swell) * tone + rng.normal(0, 0.003, len(now)), np.float32)
