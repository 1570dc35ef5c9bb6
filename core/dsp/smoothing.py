"""Moving means over arrays shaped (frames, bins), mirrored at the edges.

They equal SciPy's `uniform_filter1d`, which copies one line at a time and is several times slower.
"""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.jit import compiled


def mean_over_frames(values: Floats, frames: int) -> Floats:
    return _over_frames(np.ascontiguousarray(values, np.float32), frames)


def mean_over_bins(values: Floats, bins: int) -> Floats:
    return _over_bins(np.ascontiguousarray(values, np.float32), bins)


@compiled
def _over_frames(values: Floats, width: int) -> Floats:
    frames, bins = values.shape
    means, sums, share = np.empty_like(values), np.zeros(bins), 1 / width
    for frame in range(1 - width if frames else 0, frames):
        first = frame - width // 2
        entering, leaving = values[_mirrored(first + width - 1, frames)], values[_mirrored(first, frames)]
        for n in range(bins):
            sums[n] += entering[n]
        if frame >= 0:
            row = means[frame]
            for n in range(bins):
                row[n] = sums[n] * share
                sums[n] -= leaving[n]
    return means


@compiled
def _over_bins(values: Floats, width: int) -> Floats:
    frames, bins = values.shape
    means, sums, share = np.empty_like(values), np.zeros(bins + width), 1 / width
    sources = np.empty(bins + width - 1, np.uint32)
    for n in range(len(sources)):
        sources[n] = _mirrored(n - width // 2, bins)
    ends = sums[width:]
    for frame in range(frames):
        row, mean, total = values[frame], means[frame], 0.0
        for n in range(len(sources)):
            total += row[sources[n]]
            sums[n + 1] = total
        for n in range(bins):
            mean[n] = (ends[n] - sums[n]) * share
    return means


@compiled
def _mirrored(place: int, length: int) -> int:
    place %= 2 * length
    return min(place, 2 * length - 1 - place)
