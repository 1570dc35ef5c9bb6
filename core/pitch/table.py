"""The spectrogram as the networks see it: in tune, by semitone, and the same at any volume."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.smoothing import mean_over_bins
from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, FLOOR_DB, FRAME_RATE, STEP_DB, Spectrogram

STEP_FRAMES = 2
STEP_RATE = FRAME_RATE / STEP_FRAMES
LOWEST_PITCH = 33  # The MIDI number of the spectrogram's first bin.
BINS_PER_SEMITONE = BINS_PER_OCTAVE // 12
SEMITONES = BINS // BINS_PER_SEMITONE
CHANNELS = BINS_PER_SEMITONE + 2
IN_TUNE = 1  # The channel that holds the peaks at a semitone's centre.

_LOUDNESS_FRAMES = 17
_FOLLOWED_DB = 35  # A fade is turned up by this much at most, so that hiss stays small.
_NEIGHBOURHOOD_BINS = 37
_CHROMA_REGISTERS = ((40, 7), (62, 12))  # A MIDI number, and semitones around it.
_FAINTEST = 0.002  # Of the loudest partial.


def loudness(spectrogram: Spectrogram) -> Floats:
    """The magnitude of the loudest partial around each frame."""
    loudest = FLOOR_DB + STEP_DB * spectrogram.levels.max(axis=1).astype(np.float32)
    held = scipy.ndimage.maximum_filter1d(loudest, _LOUDNESS_FRAMES)
    followed = scipy.ndimage.uniform_filter1d(
        np.maximum(held, np.percentile(held, 95) - _FOLLOWED_DB), _LOUDNESS_FRAMES
    )
    return np.asarray(10 ** (followed / 20), np.float32)


def pitch_table(relative: Floats, cents: float) -> Floats:
    """From magnitudes over their `loudness` to (steps, `SEMITONES`, `CHANNELS`).

    Four channels say how far each quarter of a semitone stands out of its neighbourhood, which no
    equaliser changes. Two say how loud the semitone and the gap above it are.
    """
    even = np.concatenate([relative, relative[-1:]])[: len(relative) + len(relative) % STEP_FRAMES]
    tuned = _shifted(np.float32(0.5) * (even[::2] + even[1::2]), cents * BINS_PER_SEMITONE / 100 - IN_TUNE)
    around = mean_over_bins(tuned, _NEIGHBOURHOOD_BINS) + _FAINTEST
    shape = (len(tuned), SEMITONES, BINS_PER_SEMITONE)
    # Not `log1p`, which NumPy vectorises on few processors.
    peaks = np.log(1 + tuned / around).reshape(shape)
    levels = np.log(1 + 30 * tuned[:, IN_TUNE::2]).reshape(len(tuned), SEMITONES, -1) / 2
    return np.concatenate([peaks, levels], axis=2, dtype=np.float32)


def chroma(table: Floats) -> Floats:
    """The peaks by pitch class, shaped (steps, 24): first those of the bass, then those of the middle."""
    pitches = LOWEST_PITCH + np.arange(SEMITONES)[:, np.newaxis]
    bells = [np.exp(-(((pitches - centre) / spread) ** 2) / 2) for centre, spread in _CHROMA_REGISTERS]
    folding = np.hstack([bell * (pitches % 12 == np.arange(12)) for bell in bells]).astype(np.float32)
    folded: Floats = np.maximum(table[..., IN_TUNE] - np.float32(np.log(2)), 0) @ folding
    return folded


def _shifted(magnitudes: Floats, bins: float) -> Floats:
    whole, part = int(bins // 1), np.float32(bins % 1)
    margin = abs(whole) + 1
    padded = np.pad(magnitudes, ((0, 0), (margin, margin)), mode="edge")[:, margin + whole :]
    shifted: Floats = (1 - part) * padded[:, :BINS] + part * padded[:, 1 : BINS + 1]
    return shifted
