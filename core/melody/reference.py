"""A track's melody, in one form for records and for written tunes."""

import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Integers, Levels
from gigprint.core.audio.midi import END, PITCH, START
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.melody.condensing import kept_frames
from gigprint.core.melody.salience import salience
from gigprint.core.melody.vowels import BANDS, bands_of_record
from gigprint.core.pitch.tuning import cents_from_standard
from gigprint.core.weights import weights

VOICING, ONSETS, VOWELS = 12, 13, slice(14, 14 + BANDS)
KEPT, ROWS = VOWELS.stop, VOWELS.stop + 1
LASTING_FRAMES = 34

_FORMAT = 4  # Raise it with any change to this module, to those that it uses, or to the costs in `scan`.
_TRUST_UNSUNG = 0.65
_LASTING_SHARE, _LASTING_STEP = 0.18, 4
_EXPONENTS, _CLARITY, _LEAST_VOICING = (1, 1.2, 1.45, 1.75, 2.1, 2.5, 3), 0.82, 0.5
_PARTS_OF_FRAME = 4
_LEGATO_SECONDS = 0.2  # A shorter silence between two notes is no rest.
_HOLD_FRAMES = 6
_TUNING_FRAMES = 600
_PASSAGE_FRAMES, _LEAST_PASSAGE_VOICING = 130, 0.4


@dataclass(frozen=True, eq=False)
class Melody:
    """Probabilities from 0 to 255, shaped (`ROWS`, frames of the spectrogram).

    The first twelve rows say which pitch class leads, from C. The others say whether it is sung,
    whether a note begins (only in a tune), how loud the bands of `vowels` are (only in a record), and
    whether the frame stays when the melody is condensed.
    """

    levels: Levels

    def __len__(self) -> int:
        return len(self.levels[0])

    def kept(self) -> Integers:
        """The frames that are left when its rests and long notes are shortened."""
        return np.flatnonzero(self.levels[KEPT])


@cache
def recipe() -> str:
    """Changes whenever the same track would get another melody in the cache."""
    layers = weights("melody")
    return f"{_FORMAT}{zlib.crc32(b''.join(layers[name].tobytes() for name in sorted(layers))):08x}"


def melody_of_record(spectrogram: Spectrogram) -> Melody:
    cents = cents_from_standard(spectrogram[:: 1 + len(spectrogram) // _TUNING_FRAMES])
    classes, voicing = salience(spectrogram, cents, weights("melody"))
    bands, heard = bands_of_record(spectrogram, cents, classes), spectrogram.sounding()
    classes, voicing = _evened(classes, voicing)
    classes, voicing = np.where(heard, classes, np.float32(1 / 12)), voicing * heard
    return _melody(np.vstack([classes, voicing, np.zeros_like(voicing)]), bands, _novelty(classes, voicing))


def _novelty(classes: Floats, voicing: Floats) -> Floats:
    """Where a note seems to begin. In a long passage without singing, the leading instrument's count."""
    nearby = scipy.ndimage.maximum_filter1d(scipy.ndimage.uniform_filter1d(voicing, 5), _PASSAGE_FRAMES)
    leading = (voicing / np.maximum(nearby, _LEAST_PASSAGE_VOICING)).clip(0, 1)
    change = 1 - np.minimum(classes, np.roll(classes, 2, axis=1)).sum(axis=0)
    begins = np.maximum(2 * change - 0.6, 2 * (leading - np.roll(leading, 3)) - 0.2)
    novelty: Floats = (2 * leading - 0.6).clip(0, 1) * begins.clip(0, 1)
    return novelty


def _evened(classes: Floats, voicing: Floats) -> tuple[Floats, Floats]:
    """As sharp in a dense mix as in a sparse one. Otherwise the clearest records would win by chance."""

    def sharper(some: Floats, exponent: float) -> Floats:
        powers = np.exp(np.float32(exponent) * np.log(some + np.float32(1e-9)))
        return np.asarray(powers / powers.sum(axis=0))

    some, shares = np.ascontiguousarray(classes[:, ::4]), voicing[::4]
    enough = (one for one in _EXPONENTS if sharper(some, one).max(axis=0) @ shares >= _CLARITY * shares.sum())
    sharpened = sharper(classes, next(enough, _EXPONENTS[-1]))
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
    rows = classes.reshape(12, frames, -1).mean(axis=2), sung.reshape(frames, -1).mean(axis=1), onsets
    return _melody(np.vstack(rows), np.zeros((BANDS, frames), np.uint8), onsets)


def _melody(probabilities: np.ndarray, bands: Levels, novelty: np.ndarray) -> Melody:
    kept = kept_frames(novelty.astype(np.float32), _HOLD_FRAMES)
    return Melody(np.vstack([np.rint(255 * probabilities).astype(np.uint8), bands, kept]))


def nats(
    probabilities: Floats, bins: int, spread_semitones: float, outliers: float, *, lasting: int
) -> Floats:
    """The log odds against chance of humming each of `bins` pitches, shaped (..., bins, frames).

    A pitch that fills the `lasting` frames around counts for less, or a drone would fit any narrow hum.
    """
    trusted = trust(probabilities[..., VOICING : VOICING + 1, :]) * probabilities[..., :12, :]
    mean = scipy.ndimage.uniform_filter1d(trusted, lasting, axis=-1)
    errors = (1 - outliers) * (_errors(bins, spread_semitones) - 1)
    lasting_odds = _LASTING_SHARE * np.log(1 + errors @ mean[..., ::_LASTING_STEP].copy())
    log_odds: Floats = errors @ trusted + 1
    np.log(log_odds, out=log_odds)
    log_odds -= lasting_odds.repeat(_LASTING_STEP, axis=-1)[..., : log_odds.shape[-1]]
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
