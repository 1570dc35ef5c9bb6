"""The tempo that a listener would tap.

Onsets recur at the beat, but also at its halves, thirds and multiples. A multilayer perceptron weighs each
candidate by how they recur at all of those, in each register and in the beat network's outputs.
"""

from collections.abc import Mapping

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.rhythm.onsets import ALL_ONSETS, BEAT, ONSET_RATE
from gigprint.core.weights import weights

CANDIDATES = np.geomspace(45, 240, 170)

_BEATS = np.array([1 / 4, 1 / 3, 1 / 2, 2 / 3, 3 / 4, 1, 4 / 3, 3 / 2, 2, 3, 4])
_HARMONICS = np.array([1 / 2, 1, 2, 3, 4])
_WINDOW_FRAMES = 512
_MOST_WINDOWS = 120
_FINER = 4  # Lags are interpolated, since a frame is 5% of a beat.
_USUAL_BPM = 110
_TOLERANCE = np.hanning(9)  # Over neighbouring candidates, which are 1% apart.
# Faster than this, a listener taps every other beat unless the music leaves no doubt.
_FASTEST_TAP, _FAST_ODDS = 185, 0.2


class Periodicity:
    """The autocorrelation and the spectrum of each onset curve."""

    def __init__(self, curves: Floats) -> None:
        curves = curves - scipy.ndimage.uniform_filter1d(curves, round(ONSET_RATE), axis=0)
        length = min(len(curves), _WINDOW_FRAMES)
        hop = max(_WINDOW_FRAMES // 4, len(curves) // _MOST_WINDOWS)
        power = (
            np.abs(scipy.fft.rfft(sliding_window_view(curves, length, axis=0)[::hop], 2 * _WINDOW_FRAMES))
            ** 2
        )
        power = (power / (power.mean(axis=2, keepdims=True) + 1e-6)).mean(axis=0)
        lagged = scipy.fft.irfft(power, 2 * _WINDOW_FRAMES * _FINER)[:, : _WINDOW_FRAMES * _FINER] * _FINER
        self._lagged = lagged / np.maximum(1 - np.arange(lagged.shape[1]) / _FINER / length, 0.5)
        self._spectra = np.log1p(power) / 3

    def features(self, bpm: Doubles, *, speed: float = 1) -> Floats:
        """A row for each candidate, as if the music were played at `speed`."""
        beat_frames = (60 * ONSET_RATE * speed / bpm)[:, np.newaxis]
        lagged = [_at(curve, beat_frames * _BEATS * _FINER) for curve in self._lagged]
        spectra = [_at(curve, 2 * _WINDOW_FRAMES / beat_frames * _HARMONICS) for curve in self._spectra]
        octaves = np.log2(bpm / _USUAL_BPM)
        return np.column_stack([*lagged, *spectra, octaves, octaves**2]).astype(np.float32)

    def pulse(self, bpm: Doubles, curve: int = ALL_ONSETS) -> Doubles:
        """How well the onsets recur after one to four beats: 1 for a metronome, 0 for noise."""
        lags = (60 * ONSET_RATE / bpm)[:, np.newaxis] * np.arange(1, 5) * _FINER
        return np.asarray(_at(self._lagged[curve], lags).mean(axis=1))


def tempo_of(curves: Floats) -> tuple[float, float]:
    """Beats a minute, and their `Periodicity.pulse`."""
    periodicity = Periodicity(curves)
    near = likeliest(periodicity.features(CANDIDATES), weights("tempo")) * np.linspace(0.98, 1.02, 41)
    pulses = periodicity.pulse(near)
    return float(near[(pulses + periodicity.pulse(near, BEAT)).argmax()]), float(pulses.max())


def likeliest(features: Floats, model: Mapping[str, Floats]) -> float:
    """The candidate with the most probability around it, since a band's tempo wavers."""
    scores = np.tanh(features @ model["hidden"] + model["hidden_bias"]) @ model["output"]
    around = scipy.ndimage.convolve1d(scipy.special.softmax(scores), _TOLERANCE)
    return float(CANDIDATES[(around * np.where(CANDIDATES > _FASTEST_TAP, _FAST_ODDS, 1)).argmax()])


def _at(curve: Floats, places: Doubles) -> Doubles:
    return np.interp(places, np.arange(len(curve)), curve)
