"""The level of a voice in five bands. It follows the words, so it agrees between two singers of a song."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.spectrogram import Spectrogram, to_levels
from gigprint.core.pitch.table import BINS_PER_SEMITONE, LOWEST_PITCH

_CENTRES, _WIDTH_SEMITONES = np.array([67, 75, 83, 91, 99]), 8  # MIDI numbers: from 390 Hz to 2.5 kHz.
_PITCHES = np.arange(60, 107)
BANDS = len(_CENTRES)
_FLOOR, _FLOOR_OF_A_VOICE = 1e-4, 0.03
_OTHER_PITCHES_SHARE = 0.15
_PHRASE_FRAMES = 19


def band_shapes(pitches: np.ndarray) -> Floats:
    """Shaped (pitches, `BANDS`)."""
    return np.asarray((1 - np.abs(pitches[:, np.newaxis] - _CENTRES) / _WIDTH_SEMITONES).clip(0), np.float32)


def bands_of_voice(power: Floats) -> Levels:
    """From the power in each band, shaped (`BANDS`, frames)."""
    return _levels(power, _FLOOR_OF_A_VOICE)


def bands_of_record(spectrogram: Spectrogram, cents: float, classes: Floats) -> Levels:
    """Mostly from the harmonics of the melody, which lie on its class, its fifth and its third."""
    first = BINS_PER_SEMITONE * (_PITCHES[0] - LOWEST_PITCH) + round(cents * BINS_PER_SEMITONE / 100)
    below, centre, above = (
        spectrogram.levels[:, first + step :: BINS_PER_SEMITONE][:, : len(_PITCHES)] for step in (-1, 0, 1)
    )
    power = Spectrogram(np.maximum(np.maximum(below, centre), above)).magnitudes().T ** 2
    harmonics = classes + 0.8 * np.roll(classes, 7, axis=0) + 0.5 * np.roll(classes, 4, axis=0)
    return _levels(
        band_shapes(_PITCHES).T @ (power * (harmonics[_PITCHES % 12] + _OTHER_PITCHES_SHARE)), _FLOOR
    )


def _levels(power: Floats, floor: float) -> Levels:
    return to_levels(np.float32(1e-6) * (power / (power.mean() + np.float32(1e-30)) + np.float32(floor)))


def agreement(hummed: Levels, heard: Floats, sung: Floats) -> tuple[Floats, Floats]:
    """How the loudness and how the vowels correlate with each of `heard`, in deviations of chance."""

    def changes(bands: np.ndarray) -> tuple[Floats, Floats]:
        sums, shares = (scipy.ndimage.uniform_filter1d(x, _PHRASE_FRAMES) for x in (bands * sung, sung))
        own = (bands - sums / (shares + 1e-6)) * sung
        loudness = own.mean(axis=-2, keepdims=True)
        return loudness, own - loudness

    def correlation(one: Floats, others: Floats) -> Floats:
        sizes = np.sqrt(np.vdot(one, one) * np.einsum("pbf,pbf->p", others, others)) + 1e-3
        return np.asarray(np.tensordot(others, one, 2) / sizes * np.sqrt(sung.sum()), np.float32)

    loudness, vowels = map(correlation, changes(hummed), changes(heard))
    return loudness / 1.5, vowels / 0.9
