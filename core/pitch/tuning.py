"""How far a recording is tuned from A = 440 Hz."""

import numpy as np

from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, Spectrogram
from gigprint.core.pitch.table import BINS_PER_SEMITONE

_MOST_FRAMES = 4000
# Below 155 Hz the window blurs neighbouring semitones. Above 1,760 Hz lie mostly harmonics, which
# are off the tempered scale.
_TRUSTED_BINS = slice(3 * BINS_PER_OCTAVE // 2, 5 * BINS_PER_OCTAVE)


def cents_from_standard(spectrogram: Spectrogram) -> float:
    """From -50 to 50: the circular mean of where the peaks lie between two semitones."""
    some = spectrogram[:: 1 + len(spectrogram) // _MOST_FRAMES]
    roots = np.sqrt(some.magnitudes()[:, _TRUSTED_BINS])
    below, centre, above = roots[:, :-2], roots[:, 1:-1], roots[:, 2:]
    frames, bins = np.nonzero((centre > below) & (centre >= above))
    below, centre, above = below[frames, bins], centre[frames, bins], above[frames, bins]
    sharpness = 2 * centre - below - above
    places = bins + 1 + (above - below) / (2 * sharpness)
    turn = np.sum(sharpness * centre * np.exp(2j * np.pi * places / BINS_PER_SEMITONE))
    return float(np.angle(turn) / (2 * np.pi) * 100)


def in_tune(spectrogram: Spectrogram, cents: float) -> Spectrogram:
    """Moved down by `cents`, to the nearest bin."""
    bins = np.arange(BINS) + round(cents / 100 * BINS_PER_SEMITONE)
    return Spectrogram(spectrogram.levels.take(bins, axis=1, mode="clip"))
