"""The pitch of one voice or whistle, 43 times a second.

Each pitch is scored as in SWIPE' (Camacho and Harris, 2008): by the root of the spectrum at its first and
prime harmonics, less the valleys beside them. That suits a whistle's one partial as well as a voice's many.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.arrays import Floats, Integers, Mask
from gigprint.core.dsp.framing import SAMPLE_RATE, hann
from gigprint.core.jit import compiled
from gigprint.core.melody.vowels import band_shapes

HOP_SAMPLES = 256
CONTOUR_RATE = SAMPLE_RATE / HOP_SAMPLES

_WINDOW_SAMPLES, _FFT_SAMPLES = 704, 1024
_WINDOW = hann(_WINDOW_SAMPLES)
_HERTZ = np.fft.rfftfreq(_FFT_SAMPLES, 1 / SAMPLE_RATE).astype(np.float32)
_ABOVE_RUMBLE = 1 / np.sqrt(1 + (70 / (_HERTZ + 1)) ** 8)
_STEP_SEMITONES = 1 / 3
_PITCHES = np.arange(37, 106, _STEP_SEMITONES, dtype=np.float32)  # From 69 Hz to 3.6 kHz.
_HARMONICS = (1, 2, 3, 5, 7, 11, 13, 17, 19, 23)
_COST_PER_STEP = 0.012
_RANGE_SEMITONES, _COST_PER_SEMITONE_BEYOND = 11, 0.02
_LOWEST_WHISTLE = 73
_LEAST_PERIODICITY = 0.6
_QUIETEST_DB = 28  # Under the loud notes.
_SHORTEST_FRAMES = 3


@dataclass(frozen=True, eq=False)
class Contour:
    """A value for each frame."""

    pitches: Floats  # MIDI numbers, and NaN where nothing is sung.
    decibels: Floats
    periodicity: Floats  # 1 for a steady tone alone, and about 0 for noise.
    clarity: Floats  # How much of the whole spectrum the pitch explains. Other instruments lower it.
    bands: Floats  # The power in each band of `vowels`.

    def __len__(self) -> int:
        return len(self.pitches)

    def __getitem__(self, frames: slice) -> "Contour":
        return Contour(*(values[frames] for values in vars(self).values()))

    @property
    def voiced(self) -> Mask:
        return ~np.isnan(self.pitches)


def track_pitch(samples: Floats) -> Contour:
    magnitudes = spectra(samples)
    scores = _scores(magnitudes)
    pitches = _refined(scores, _smoothest_path(scores - _out_of_range(scores), _COST_PER_STEP))
    pitches = _sharpened(magnitudes, pitches)
    periodic, decibels = periodicity(magnitudes, pitches), loudness(magnitudes)
    voiced = periodic > _LEAST_PERIODICITY
    if voiced.any():
        voiced &= decibels > np.percentile(decibels[voiced], 90) - _QUIETEST_DB
    voiced = scipy.ndimage.binary_opening(voiced, np.ones(_SHORTEST_FRAMES))
    bands = np.square(magnitudes) @ band_shapes(69 + 12 * np.log2((_HERTZ + 1) / 440))
    return Contour(
        np.where(voiced, pitches, np.float32(np.nan)), decibels, periodic, scores.max(axis=1), bands
    )


def spectra(samples: Floats, hop_samples: int = HOP_SAMPLES) -> Floats:
    frames = sliding_window_view(np.pad(samples, _WINDOW_SAMPLES // 2), _WINDOW_SAMPLES)[::hop_samples]
    magnitudes: Floats = np.abs(scipy.fft.rfft(frames * _WINDOW, _FFT_SAMPLES)) * _ABOVE_RUMBLE
    return magnitudes


def loudness(magnitudes: Floats) -> Floats:
    decibels: Floats = 10 * np.log10(np.square(magnitudes).sum(axis=1) + 1e-12)
    return decibels


def likeliest_pitches(magnitudes: Floats) -> Floats:
    """Of each frame by itself."""
    scores = _scores(magnitudes)
    return _sharpened(magnitudes, _refined(scores, scores.argmax(axis=1)))


def _scores(magnitudes: Floats) -> Floats:
    roots = np.sqrt(magnitudes)
    scores: Floats = roots @ _kernels() / (np.linalg.norm(roots, axis=1, keepdims=True) + 1e-9)
    return scores


def periodicity(magnitudes: Floats, pitches: Floats) -> Floats:
    """The autocorrelation at each frame's period, over that of the window (Boersma, 1993)."""
    cosines = np.cos(np.outer(np.float32(2 * np.pi) / hertz(pitches), _HERTZ))
    power, window = np.square(magnitudes), np.abs(scipy.fft.rfft(_WINDOW, _FFT_SAMPLES)) ** 2
    window[0] /= 2
    own = np.einsum("ij,ij->i", power, cosines) / (power.sum(axis=1) + 1e-12)
    return np.asarray(own / (cosines @ window / window.sum()), np.float32)


def hertz(pitches: Floats) -> Floats:
    return np.asarray(440 * 2 ** ((pitches - 69) / 12), np.float32)


def _out_of_range(scores: Floats) -> Floats:
    """A cost for each pitch. Nobody sings far from their own middle, but a hiss or a whine may lie there."""
    best = scores.max(axis=1)
    middle = np.median(_PITCHES[scores.argmax(axis=1)][best >= np.median(best)])
    costs: Floats = _COST_PER_SEMITONE_BEYOND * (np.abs(_PITCHES - middle) - _RANGE_SEMITONES).clip(0)
    return costs


def _refined(scores: Floats, path: Integers) -> Floats:
    """The top of a parabola through each chosen score and its neighbours."""
    path = path.clip(1, len(_PITCHES) - 2)
    below, centre, above = (scores[np.arange(len(path)), path + step] for step in (-1, 0, 1))
    shift = (above - below) / (2 * np.maximum(2 * centre - below - above, 1e-6))
    pitches: Floats = _PITCHES[path] + _STEP_SEMITONES * shift.clip(-1.5, 1.5)
    return pitches


def _sharpened(magnitudes: Floats, pitches: Floats) -> Floats:
    """A whistle's one partial is far narrower than its kernel, so its own centre tells the pitch better."""
    high = pitches > _LOWEST_WHISTLE
    power = (
        np.square(magnitudes[high]) * (np.abs(_HERTZ / hertz(pitches[high, np.newaxis]) - 1) < 0.1) + 1e-20
    )
    pitches[high] = 69 + 12 * np.log2(power @ _HERTZ / power.sum(axis=1) / 440)
    return pitches


@cache
def _kernels() -> Floats:
    """Shaped (frequencies, pitches)."""
    ratios = _HERTZ[:, np.newaxis] / hertz(_PITCHES)
    shares = sum(
        np.select([np.abs(ratios - harmonic) < 0.25, np.abs(ratios - harmonic) < 0.75], [1, 0.5])
        for harmonic in _HARMONICS
    )
    kernels = shares * np.cos(2 * np.pi * ratios) / np.sqrt(_HERTZ[:, np.newaxis] + 20)
    return np.asarray(kernels / np.linalg.norm(kernels.clip(0), axis=0), np.float32)


@compiled
def _smoothest_path(scores: Floats, cost_per_step: float) -> Integers:
    """Viterbi, where a jump costs by its size. Two sweeps then find every state's best predecessor."""
    frames, states = scores.shape
    origins = np.empty((frames, states), np.int16)
    totals = np.zeros(states)
    for frame in range(frames):
        origin = origins[frame]
        origin[0] = 0
        for state in range(1, states):
            origin[state] = state
            if totals[state - 1] - cost_per_step > totals[state]:
                totals[state], origin[state] = totals[state - 1] - cost_per_step, origin[state - 1]
        for state in range(states - 2, -1, -1):
            if totals[state + 1] - cost_per_step > totals[state]:
                totals[state], origin[state] = totals[state + 1] - cost_per_step, origin[state + 1]
        for state in range(states):
            totals[state] += scores[frame, state]
    path = np.empty(frames, np.int64)
    path[-1] = totals.argmax()
    for frame in range(frames - 1, 0, -1):
        path[frame - 1] = origins[frame, path[frame]]
    return path
