"""How strongly something begins at each moment, in a few registers."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.envelopes import BANDS, ENVELOPE_RATE
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE, STEP_DB, Spectrogram

ONSET_RATE = ENVELOPE_RATE

_REGISTER_EDGES = (0, 2, 7, 14)  # Bass drum and bass, chords, voice and snare, cymbals.
_RANGE_DB = 45
_BASELINE_SECONDS = 1
_PARTIALS_GAIN = 20  # To the size of the other curves.
_BLOCK_FRAMES = 1024


def onset_curves(sound: Sound) -> Floats:
    """A column for each register's rise in decibels, and one for new notes, over what is usual around."""
    decibels = sound.envelopes.decibels() if sound.envelopes else _blurred_envelopes(sound.spectrogram)
    decibels = np.maximum(decibels, np.percentile(decibels, 95, axis=0) - _RANGE_DB)
    rises = np.maximum(np.diff(decibels, axis=0, prepend=decibels[:1]), 0)
    curves = np.add.reduceat(rises, _REGISTER_EDGES, axis=1) / np.diff([*_REGISTER_EDGES, BANDS])
    curves = np.column_stack(
        [curves, _at_onset_rate(_new_partials(sound.spectrogram), len(curves), lead=0.5)]
    )
    usual = scipy.ndimage.uniform_filter1d(curves, round(_BASELINE_SECONDS * ONSET_RATE), axis=0)
    return np.asarray(curves - usual, np.float32)


def _new_partials(spectrogram: Spectrogram) -> Floats:
    """Bowed and sung notes begin without getting louder. A partial that only wavers does not count."""
    loud = np.percentile(spectrogram.levels.max(axis=1), 90)
    compressed = np.log1p(100 * 10 ** ((np.arange(256) - loud) * STEP_DB / 20)).astype(np.float32)
    rises = np.zeros(len(spectrogram), np.float32)
    for start in range(0, len(spectrogram) - 1, _BLOCK_FRAMES):
        levels = spectrogram.levels[start : start + _BLOCK_FRAMES + 1]
        before = np.minimum(scipy.ndimage.maximum_filter1d(levels[:-1], 3, axis=1), levels[1:])
        rises[start + 1 : start + len(levels)] = (compressed[levels[1:]] - compressed[before]).mean(axis=1)
    return _PARTIALS_GAIN * rises


def _blurred_envelopes(spectrogram: Spectrogram) -> Floats:
    """For tracks that were stored without envelopes."""
    bands = [part.mean(axis=1) for part in np.array_split(spectrogram.decibels(), BANDS, axis=1)]
    frames = round(spectrogram.seconds * ONSET_RATE)
    return np.column_stack([_at_onset_rate(band, frames) for band in bands])


def _at_onset_rate(curve: Floats, frames: int, *, lead: float = 0) -> Floats:
    places = np.arange(frames) * FRAME_RATE / ONSET_RATE + lead
    return np.interp(places, np.arange(len(curve)), curve).astype(np.float32)
