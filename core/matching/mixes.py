"""Tell a mix from its backing track.

Hashprints agree wherever the band outweighs the singer, so this looks at the spectrograms themselves. A
codec, an equaliser or a compressor changes the level of a partial by a few decibels. A voice or a lead
instrument puts partials where the other file has none.
"""

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Mask
from gigprint.core.dsp.spectrogram import BINS_PER_OCTAVE, FRAME_RATE, Spectrogram

_BAND = slice(round(1.5 * BINS_PER_OCTAVE), round(5.9 * BINS_PER_OCTAVE))  # From 155 to 3,300 Hz.
_BLOCK_FRAMES = 108  # Ten seconds, over which a tape's drift is under a frame.
_DRIFT_SHARE = 0.002
_MOST_DRIFT_FRAMES = 12
_PEAK_BINS, _PEAK_DB = 19, 6  # A partial stands so far above the mean of so many bins.
_RANGE_DB = 24  # Further under a frame's strongest partial, a codec may drop one.
_QUIET_DB = 30
_EQUALISER_BANDS = 9
_NEW_DB = 6
_MOST_SHARE, _MOST_SECONDS = 0.05, 2.5  # Less than either is damage, or a bleep.


def are_different_mixes(one: Spectrogram, other: Spectrogram, offset_seconds: float) -> bool:
    """For two tracks that line up, with `other` beginning at that offset in `one`."""
    return added_share(one, other, offset_seconds) > _MOST_SHARE


def added_share(one: Spectrogram, other: Spectrogram, offset_seconds: float) -> float:
    """The share of their time in which one of them has partials of its own."""
    lag = round(offset_seconds * FRAME_RATE)
    first, last = max(0, lag), min(len(one), lag + len(other))
    drift = min(_MOST_DRIFT_FRAMES, 1 + round(_DRIFT_SHARE * (last - first)))
    counts, frames = np.zeros(2), 0
    for start in range(first, last - round(FRAME_RATE), _BLOCK_FRAMES):
        own = one[start : min(start + _BLOCK_FRAMES, last)].decibels()[:, _BAND]
        rows = np.arange(-drift, len(own) + drift) + start - lag
        near = Spectrogram(other.levels.take(rows, axis=0, mode="clip")).decibels()[:, _BAND]
        shifted = (near[shift : shift + len(own)] for shift in range(2 * drift + 1))
        theirs = min(shifted, key=lambda levels: float((own - levels).var(axis=0).mean()))
        counts += _frames_with_new_partials(own, theirs), _frames_with_new_partials(theirs, own)
        frames += len(own)
    return float(counts.max()) / max(frames, _MOST_SECONDS / _MOST_SHARE * FRAME_RATE)


def _frames_with_new_partials(levels: Floats, other: Floats) -> int:
    excess = levels - scipy.ndimage.maximum_filter(other, (3, 3))  # The frames are not in step exactly.
    # A filter or a gain shows in the partials that both have. Between those, a codec's noise would mislead.
    difference = np.where(_partials(other, peak_db=0), levels - other, np.nan)
    bands = np.array_split(np.arange(difference.shape[1]), _EQUALISER_BANDS)
    by_band = [_medians(difference[:, band].ravel()) for band in bands]
    equaliser = np.interp(np.arange(difference.shape[1]), [band.mean() for band in bands], by_band)
    gain = _medians(difference - equaliser.astype(np.float32))[:, np.newaxis]
    new = _partials(levels, peak_db=_PEAK_DB) & (excess - equaliser - gain > _NEW_DB)
    return int(np.count_nonzero(new.any(axis=1)))


def _partials(levels: Floats, *, peak_db: float) -> Mask:
    loudest = levels.max(axis=1, keepdims=True)
    mask: Mask = (
        (levels == scipy.ndimage.maximum_filter1d(levels, 5, axis=1))
        & (levels > scipy.ndimage.uniform_filter1d(levels, _PEAK_BINS, axis=1) + peak_db)
        & (levels > loudest - _RANGE_DB)
        & (loudest > loudest.max() - _QUIET_DB)
    )
    return mask


def _medians(values: Floats) -> Floats:
    """Along the last axis and without the NaNs, or 0 where there is nothing else."""
    middle = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True) // 2
    return np.nan_to_num(np.take_along_axis(np.sort(values), middle, axis=-1)[..., 0])
