"""How strongly something begins at each moment: in each band, and among the partials of each octave."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.envelopes import BANDS, ENVELOPE_RATE
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, STEP_DB, Spectrogram
from gigprint.core.rhythm.network import activations

ONSET_RATE = ENVELOPE_RATE
OCTAVES = 6  # Each a little wider than an octave.
# The columns of the features.
RISES, LEVELS = slice(0, BANDS), slice(BANDS, 2 * BANDS)
NEW_NOTES, NEW_CHORDS = (slice(2 * BANDS + n * OCTAVES, 2 * BANDS + (n + 1) * OCTAVES) for n in range(2))
FEATURES = NEW_CHORDS.stop
ALL_ONSETS, BEAT, DOWNBEAT = -3, -2, -1  # The last columns of the curves.

_REGISTER_EDGES = (0, 2, 7, 14)  # Bass drum and bass, chords, voice and snare, cymbals.
_RANGE_DB = 45
_USUAL_SECONDS = 2
_CHORD_FRAMES = 5
_BLOCK_FRAMES = 1024


def onset_features(sound: Sound) -> Floats:
    """Shaped (frames, `FEATURES`), each about 1 in size."""
    decibels = sound.envelopes.decibels() if sound.envelopes else _blurred_envelopes(sound.spectrogram)
    decibels = np.maximum(
        decibels, np.percentile(decibels[:: 1 + len(decibels) // 2000], 95, axis=0) - _RANGE_DB
    )
    rises = np.maximum(np.diff(decibels, axis=0, prepend=decibels[:1]), 0)
    usual = scipy.ndimage.uniform_filter1d(decibels, round(_USUAL_SECONDS * ONSET_RATE), axis=0)
    notes, chords = _new_partials(sound.spectrogram)
    partials = [_at_onset_rate(curves, len(rises), lead=0.5) for curves in (12 * notes, 6 * chords)]
    return np.hstack([rises / 3, (decibels - usual) / 6, *partials], dtype=np.float32)


def onset_curves(sound: Sound) -> Floats:
    """A column for each register's rises, one for new notes, their sum, and the network's two."""
    features = onset_features(sound)
    registers = np.add.reduceat(features[:, RISES], _REGISTER_EDGES, axis=1) / np.diff(
        [*_REGISTER_EDGES, BANDS]
    )
    curves = np.column_stack([registers, features[:, NEW_NOTES].mean(axis=1) / 2])
    return np.column_stack([curves, curves.sum(axis=1), activations(features)]).astype(np.float32)


def _new_partials(spectrogram: Spectrogram) -> tuple[Floats, Floats]:
    """Since the last frame, and in half a second. Bowed and sung notes begin without getting louder."""
    loud = np.percentile(spectrogram.levels.max(axis=1), 90)
    compressed = np.log1p(100 * 10 ** ((np.arange(256) - loud) * STEP_DB / 20)).astype(np.float32)
    octaves = np.eye(OCTAVES, dtype=np.float32).repeat(BINS // OCTAVES, axis=0) / (BINS // OCTAVES)
    reach, notes, chords = _CHORD_FRAMES // 2, [], []
    padded = np.pad(spectrogram.levels, ((reach + 1, reach), (1, 1)), mode="edge")
    for start in range(0, len(spectrogram), _BLOCK_FRAMES):
        block = compressed.take(padded[start : start + _BLOCK_FRAMES + _CHORD_FRAMES])
        now = block[:, 1:-1]
        near = np.maximum(
            now, np.maximum(block[:, :-2], block[:, 2:])
        )  # A partial that only wavers is not new.
        notes.append(np.maximum(now[reach + 1 : -reach] - near[reach : -reach - 1], 0) @ octaves)
        chords.append(np.maximum(now[_CHORD_FRAMES:] - near[:-_CHORD_FRAMES], 0) @ octaves)
    return np.concatenate(notes), np.concatenate(chords)


def _blurred_envelopes(spectrogram: Spectrogram) -> Floats:
    """For tracks that were stored without envelopes."""
    bands = [part.mean(axis=1) for part in np.array_split(spectrogram.decibels(), BANDS, axis=1)]
    return _at_onset_rate(np.column_stack(bands), round(spectrogram.seconds * ONSET_RATE))


def _at_onset_rate(curves: Floats, frames: int, *, lead: float = 0) -> Floats:
    places = np.arange(frames) * FRAME_RATE / ONSET_RATE + lead
    return np.column_stack([np.interp(places, np.arange(len(curve)), curve) for curve in curves.T]).astype(
        np.float32
    )
