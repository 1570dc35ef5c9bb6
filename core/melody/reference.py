"""A track's melody, in one form for records and for written tunes."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Levels
from gigprint.core.audio.midi import END, PITCH, START
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.melody.salience import salience
from gigprint.core.pitch.tuning import cents_from_standard
from gigprint.core.weights import weights

VOICING, ONSETS, ROWS = 12, 13, 14
LASTING_FRAMES = 34

_FORMAT = 2  # Raise it with any change to this module, or to the costs in `scan`.
_TRUST_UNSUNG = 0.65
_LASTING_SHARE = 0.25
_EXPONENTS, _CLARITY, _LEAST_VOICING = (1, 1.2, 1.45, 1.75, 2.1, 2.5, 3), 0.82, 0.5
_PARTS_OF_FRAME = 4
_LEGATO_SECONDS = 0.2  # A shorter silence between two notes is no rest.


@dataclass(frozen=True, eq=False)
class Melody:
    """Probabilities from 0 to 255, shaped (`ROWS`, frames of the spectrogram).

    The first twelve rows say which pitch class leads, from C. The others say whether it is sung,
    and whether a note begins, which only a written tune tells.
    """

    levels: Levels

    def __len__(self) -> int:
        return len(self.levels[0])

    def probabilities(self) -> Floats:
        return self.levels * np.float32(1 / 255)


@cache
def recipe() -> str:
    """Changes whenever the same track would get another melody in the cache."""
    layers = weights("melody")
    return f"{_FORMAT}{zlib.crc32(b''.join(layers[name].tobytes() for name in sorted(layers))):08x}"


def melody_of_record(spectrogram: Spectrogram) -> Melody:
    classes, voicing = salience(spectrogram, cents_from_standard(spectrogram), weights("melody"))
    heard = spectrogram.sounding()
    classes, voicing = _evened(classes, voicing)
    return _melody(np.where(heard, classes, 1 / 12), voicing * heard, np.zeros_like(voicing))


def _evened(classes: Floats, voicing: Floats) -> tuple[Floats, Floats]:
    """As sharp in a dense mix as in a sparse one. Otherwise the clearest records would win by chance."""
    for exponent in _EXPONENTS:
        sharpened = classes**exponent / np.sum(classes**exponent, axis=0)
        if sharpened.max(axis=0) @ voicing >= _CLARITY * voicing.sum():
            break
    return sharpened, (voicing / max(float(np.percentile(voicing, 75)), _LEAST_VOICING)).clip(0, 1)


def melody_of_notes(notes: Floats) -> Melody:
    """Through a rest the last note's pitch stays, because people hold notes longer than written."""
    frames = int(notes[-1, END] * FRAME_RATE) + 4
    times = ((np.arange(frames * _PARTS_OF_FRAME) + 0.5) / _PARTS_OF_FRAME - 0.5) / FRAME_RATE
    current = notes[(np.searchsorted(notes[:, START], times) - 1).clip(0)]
    classes = current[:, PITCH] % 12 == np.arange(12)[:, np.newaxis]
    sung = (times >= current[:, START]) & (times < current[:, END] + _LEGATO_SECONDS)
    onsets = np.zeros(frames)
    onsets[np.rint(notes[:, START] * FRAME_RATE).astype(int)] = 1
    return _melody(
        classes.reshape(12, frames, -1).mean(axis=2), sung.reshape(frames, -1).mean(axis=1), onsets
    )


def _melody(*rows: np.ndarray) -> Melody:
    return Melody(np.rint(255 * np.vstack(rows)).astype(np.uint8))


def nats(
    probabilities: Floats, bins: int, spread_semitones: float, outliers: float, *, lasting: int
) -> Floats:
    """The log odds against chance of humming each of `bins` pitches, shaped (..., bins, frames).

    A pitch that fills the `lasting` frames around counts for less, or a drone would fit any narrow hum.
    """
    trusted = trust(probabilities[..., VOICING : VOICING + 1, :]) * probabilities[..., :12, :]
    mean = scipy.ndimage.uniform_filter1d(trusted, lasting, axis=-1)
    errors = (1 - outliers) * (_errors(bins, spread_semitones) - 1)
    log_odds: Floats = np.log(1 + errors @ trusted) - _LASTING_SHARE * np.log(1 + errors @ mean)
    return log_odds


def trust(voicing: Floats) -> Floats:
    """Where nobody sings, the leading instrument or the last note is some evidence still."""
    return _TRUST_UNSUNG + (1 - _TRUST_UNSUNG) * voicing


def error_odds(semitones: np.ndarray, spread_semitones: float) -> Floats:
    """A normal density of errors in pitch, whatever the octave, over the uniform one."""
    errors = semitones - 12 * np.rint(semitones / 12)
    density = np.exp(-((errors / spread_semitones) ** 2) / 2) / (spread_semitones * (2 * np.pi) ** 0.5)
    return np.asarray(12 * density, np.float32)


@cache
def _errors(bins: int, spread_semitones: float) -> Floats:
    return error_odds(np.arange(bins)[:, np.newaxis] * 12 / bins - np.arange(12), spread_semitones)
