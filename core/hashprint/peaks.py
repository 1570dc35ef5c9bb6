"""A matched filter for recordings that are almost lost in noise.

A hashprint gives every partial one vote, though only the loudest few outlast a crowd. So a track also
keeps its strongest peaks in each frame, with weights, and they are slid along a map of the clip's partials.
"""

import numpy as np

from gigprint.core.arrays import Floats, Integers, Peaks
from gigprint.core.dsp.smoothing import mean_over_bins, mean_over_frames
from gigprint.core.dsp.spectrogram import BINS, Spectrogram
from gigprint.core.jit import compiled, vectorised

PEAKS_PER_FRAME = 4

WEIGHT_BITS = 7  # A peak is its bin, then its weight in so many bits.
_WEIGHT_STEPS = 2**WEIGHT_BITS - 1
_FULL_WEIGHT_PERCENTILE = 98
_LEAST_ENERGY = 4.0  # Of the weights under a clip, so that one peak in a pause is no match.
_ENVELOPE_BINS, _ENVELOPE_FRAMES, _ENVELOPE_HOP_FRAMES = 97, 148, 4
_HELD_FRAMES, _HELD_SHARE = 33, 0.7  # A new partial says more about the position than a held one.
_BLOCK_FRAMES = 4096

_WHITENING_FRAMES, _NEAR_BINS = 97, 19
_MOST_PROMINENCE = 3  # What stands out further in a noisy clip is rather a voice beside the phone.
_NOISE_FRAMES, _NOISE_BINS, _LEAST_NOISE = 9, 49, 0.05


def track_peaks(spectrogram: Spectrogram) -> Peaks:
    """Shaped (frames, `PEAKS_PER_FRAME`). In blocks, so that hours fit in memory."""
    blocks = []
    for start in range(0, len(spectrogram), _BLOCK_FRAMES):
        lead = min(start, _ENVELOPE_FRAMES)
        power = spectrogram[start - lead : start + _BLOCK_FRAMES + _ENVELOPE_FRAMES].magnitudes() ** 2
        coarse = _mean(
            power[::_ENVELOPE_HOP_FRAMES], _ENVELOPE_FRAMES // _ENVELOPE_HOP_FRAMES, _ENVELOPE_BINS
        )
        envelope = coarse + np.float32(1e-4 * coarse.mean() + 1e-20)
        blocks.append([part[lead:][:_BLOCK_FRAMES] for part in _strongest(power, envelope)])
    bins, saliences = map(np.concatenate, zip(*blocks, strict=True))
    weights = np.sqrt(saliences) * spectrogram.audible()[:, np.newaxis]
    shares = np.minimum(weights / (np.percentile(weights, _FULL_WEIGHT_PERCENTILE) + 1e-9), 1)
    return np.asarray(bins << WEIGHT_BITS | np.rint(_WEIGHT_STEPS * shares).astype(int), np.uint16)


def bins_and_weights(peaks: Peaks) -> tuple[Integers, Floats]:
    bins = np.minimum(peaks >> WEIGHT_BITS, BINS - 1).astype(np.int64)
    return bins, (peaks & _WEIGHT_STEPS).astype(np.float32)


def partial_map(spectrogram: Spectrogram) -> Floats:
    """How much each cell looks like a partial, at unit variance. Shaped (bins, frames), last frame first."""
    magnitudes = spectrogram.magnitudes()
    whitened = magnitudes / (_mean(magnitudes, _WHITENING_FRAMES, 1) + 1e-12)
    cells = np.minimum(whitened / (_mean(whitened, 1, _NEAR_BINS) + 1e-6), _MOST_PROMINENCE) ** 2
    cells -= _mean(cells, 1, _NEAR_BINS)
    cells -= cells.mean(axis=0)
    cells /= np.sqrt(_mean(cells**2, _NOISE_FRAMES, _NOISE_BINS)) + _LEAST_NOISE
    cells *= (audible := spectrogram.audible())[:, np.newaxis]
    deviation = np.sqrt((cells**2).sum() / (BINS * max(1, audible.sum())))
    return np.ascontiguousarray(cells[::-1].T / (deviation + 1e-6), np.float32)


def _mean(values: Floats, frames: int, bins: int) -> Floats:
    over_time = mean_over_frames(values, frames) if frames > 1 else values
    return np.abs(mean_over_bins(over_time, bins) if bins > 1 else over_time)


@compiled
def _strongest(power: Floats, envelope: Floats) -> tuple[Integers, Floats]:
    """The bins of each frame's most salient local maxima, and their saliences."""
    bins = np.zeros((len(power), PEAKS_PER_FRAME), np.int64)
    saliences = np.zeros((len(power), PEAKS_PER_FRAME), np.float32)
    reach, held = _HELD_FRAMES // 2, np.zeros(BINS)
    for frame in range(-reach, len(power)):
        if frame + reach < len(power):
            held += power[frame + reach]
        if frame > reach:
            held -= power[frame - reach - 1]
        if frame < 0:
            continue
        row, best, weakest = power[frame], saliences[frame], 0
        rises = (row - _HELD_SHARE / _HELD_FRAMES * held) / envelope[frame // _ENVELOPE_HOP_FRAMES]
        for n in range(1, BINS - 1):
            if rises[n] > best[weakest] and row[n - 1] < row[n] >= row[n + 1]:
                best[weakest], bins[frame, weakest] = rises[n], n
                weakest = int(np.argmin(best))
    return bins, saliences


@vectorised
def correlate(peaks: Peaks, cells: Floats) -> Floats:
    """In standard deviations of chance. Entry `n` has the track's frame `n` under the clip's last."""
    length = cells.shape[1]
    sums, changes = np.zeros(len(peaks) + length - 1, np.float32), np.zeros(len(peaks) + length)
    for frame in range(len(peaks)):
        # All four peaks in one pass, which spares the stores.
        (a, weight_a), (b, weight_b) = _unpacked(peaks[frame, 0]), _unpacked(peaks[frame, 1])
        (c, weight_c), (d, weight_d) = _unpacked(peaks[frame, 2]), _unpacked(peaks[frame, 3])
        for n in range(length):
            two = weight_a * cells[a, n] + weight_b * cells[b, n]
            sums[np.uint64(frame + n)] += two + weight_c * cells[c, n] + weight_d * cells[d, n]
        energy = weight_a**2 + weight_b**2 + weight_c**2 + weight_d**2
        changes[frame] += energy
        changes[frame + length] -= energy
    scores: Floats = sums / np.sqrt(changes.cumsum()[:-1] + _LEAST_ENERGY).astype(np.float32)
    return scores


@compiled
def _unpacked(peak: int) -> tuple[np.uint64, np.float32]:
    row = min(peak >> WEIGHT_BITS, BINS - 1)  # Safe in a damaged file too.
    return np.uint64(row), np.float32(peak & _WEIGHT_STEPS) * np.float32(1 / _WEIGHT_STEPS)
