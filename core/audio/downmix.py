"""From a decoder's samples, shaped (channels, samples), to one channel with full scale at 1."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gigprint.core.arrays import Floats

_LOUDEST = 8.0  # A mix of floats may pass full scale, but not by 18 dB.
# Unrelated channels keep a half of their power in the mean, and one beside silence a quarter.
_CANCELLED_POWER = 0.2
_INVERTED_CORRELATION = -0.5
_SKIP = 13  # One sample in so many is enough to suspect that.


def to_mono(samples: NDArray[Any]) -> Floats:
    channels = _sane(samples) if samples.dtype.kind == "f" else _scaled(samples)
    first: Floats = channels[0]
    if len(channels) == 1:
        return first
    weights = np.full(len(channels), 1 / len(channels), np.float32)
    mono: Floats = weights @ channels
    # Variances, since a constant offset that the channels share would hide that their sound cancels.
    if len(channels) > 2 or mono[::_SKIP].var() <= _CANCELLED_POWER * first[::_SKIP].var():
        mono = (weights * _polarities(channels)) @ channels
    return mono


def _scaled(integers: NDArray[Any]) -> Floats:
    full_scale = 2.0 ** (8 * integers.itemsize - 1)
    floats = integers.astype(np.float32, order="C") / full_scale
    return floats - 1 if integers.dtype.kind == "u" else floats


def _sane(samples: NDArray[Any]) -> Floats:
    """Damage in a file of floats reads as NaN or as huge numbers, which would drown all around."""
    if not -_LOUDEST <= samples.min() <= samples.max() <= _LOUDEST:
        samples = np.where(np.isfinite(samples), samples, 0)
        sizes = np.abs(samples)
        # Some editors write floats at the scale of 16-bit integers.
        if 2 * np.count_nonzero(sizes > _LOUDEST) > np.count_nonzero(sizes):
            samples = samples / 2**15
        samples[np.abs(samples) > _LOUDEST] = 0
    return np.ascontiguousarray(samples, np.float32)


def _polarities(channels: Floats) -> Floats:
    """-1 for each channel that a miswired cable inverted, so that it cancels the loudest one."""
    centred = channels - channels.mean(axis=1, keepdims=True)
    products = centred @ centred.T
    norms = np.sqrt(products.diagonal())
    loudest = norms.argmax()
    inverted = products[loudest] < _INVERTED_CORRELATION * norms * norms[loudest]
    return np.where(inverted, -1, 1).astype(np.float32)
