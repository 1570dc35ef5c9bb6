"""Lay one sound along another, passage by passage, and measure how well they agree at each moment."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Mask
from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, FRAME_RATE, Spectrogram
from gigprint.core.hashprint.encoder import BITS, Encoder
from gigprint.core.hashprint.views import VIEWS
from gigprint.core.matching.significance import Fit

_SMOOTHING_SECONDS = 2


@dataclass(frozen=True)
class Passage:
    """Frames of the first sound, and where their start fits in the second."""

    frames: slice
    fit: Fit
    matched: bool = True  # Otherwise it is only the best that chance offered.


@dataclass(frozen=True, eq=False)
class Trace:
    """All on the first sound's frames."""

    first: Spectrogram
    second: Spectrogram  # Moved to the first's time and key.
    position_seconds: Floats  # In the second. NaN beyond its ends.
    matched: Mask
    agreement: dict[str, Floats]  # By view: 1 for equal hashprints, and 0 for chance. NaN in silence.


def trace(first: Spectrogram, second: Spectrogram, passages: Sequence[Passage], encoder: Encoder) -> Trace:
    levels, matched = np.zeros_like(first.levels), np.zeros(len(first), bool)
    positions = np.full(len(first), np.nan, np.float32)
    for passage in passages:
        own, fit = np.arange(len(first))[passage.frames], passage.fit
        other = np.rint(fit.offset_seconds * FRAME_RATE + (own - own[:1]) * fit.tempo).astype(int)
        inside = (other >= 0) & (other < len(second))
        own, other = own[inside], other[inside]
        bins = np.arange(BINS) - round(fit.semitones * BINS_PER_OCTAVE / 12)
        levels[own] = second.levels[other].take(bins, axis=1, mode="clip")
        positions[own], matched[own] = other / FRAME_RATE, passage.matched

    moved, agreement = Spectrogram(levels), {}
    heard = first.audible() & moved.audible()
    for view, own, other in zip(VIEWS, *(encoder.encode(one).by_view for one in (first, moved)), strict=True):
        differing = np.bitwise_count(own ^ other).mean(axis=0)
        similarity = np.repeat(1 - differing * 2 / BITS, view.hop_frames)[: len(first)]
        total, weight = scipy.ndimage.uniform_filter1d(
            [similarity * heard, heard * 1.0], round(_SMOOTHING_SECONDS * FRAME_RATE)
        )
        agreement[view.name] = np.where(heard, total / (weight + 1e-9), np.nan).astype(np.float32)
    return Trace(first, moved, positions, matched, agreement)
