"""What a phone hears from the back of a hall: reverberation, a crowd and its own overdriven microphone."""

import numpy as np
import scipy

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.synthesis import RATE

_REVERBERATION_SECONDS = 1.4
_DIRECT_TO_REVERBERANT = 0.7
_VOICES = 12


def in_hall(music: Floats, *, snr_db: float = 10, seed: int = 0) -> Floats:
    rng = np.random.default_rng(seed)
    times = np.arange(round(_REVERBERATION_SECONDS * RATE)) / RATE
    response = rng.normal(size=len(times)) * 10 ** (-3 * times / _REVERBERATION_SECONDS)
    response[0] = _DIRECT_TO_REVERBERANT * np.linalg.norm(response)
    size = scipy.fft.next_fast_len(len(music) + len(response))
    echoing = scipy.fft.irfft(scipy.fft.rfft(music, size) * scipy.fft.rfft(response, size), size)[
        : len(music)
    ]
    noise = crowd(len(music) / RATE, seed=seed)
    heard = _band(_unit(echoing) + _unit(noise.astype(np.float64)) * 10 ** (-snr_db / 20), 120, 7000)
    return np.asarray(0.9 * np.tanh(_unit(heard) / 2), np.float32)


def crowd(seconds: float, *, seed: int = 0) -> Floats:
    """Many people talking at once: buzzes that glide and pause, over a hiss."""
    rng = np.random.default_rng([seed, _VOICES])
    times = np.arange(round(seconds * RATE)) / RATE
    syllables = np.arange(0, seconds + 0.2, 0.2)
    babble = rng.normal(size=len(times))
    for _ in range(_VOICES):
        hertz = rng.uniform(95, 240) * 2 ** np.interp(times, syllables, rng.normal(0, 0.15, len(syllables)))
        level = np.interp(times, syllables, rng.normal(size=len(syllables))).clip(0)
        babble += level * (np.cumsum(hertz) / RATE % 1 - 0.5) * 2
    return np.asarray(0.15 * _unit(_band(babble, 200, 1500)), np.float32)


def _band(samples: Doubles, low_hz: float, high_hz: float) -> Doubles:
    size = scipy.fft.next_fast_len(len(samples))
    hertz = scipy.fft.rfftfreq(size, 1 / RATE) + 1e-9
    gain = (1 + (low_hz / hertz) ** 4) ** -0.5 * (1 + (hertz / high_hz) ** 4) ** -0.5
    return np.asarray(scipy.fft.irfft(scipy.fft.rfft(samples, size) * gain, size)[: len(samples)])


def _unit(samples: Doubles) -> Doubles:
    return samples / (float(samples.std()) + 1e-12)
