"""Cut a stream of samples into overlapping frames, holding only a few seconds of it at a time."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.arrays import Floats

SAMPLE_RATE = 11_025

_VALUES_AT_ONCE = 1 << 18  # A batch and its spectrum stay in the processor's cache.


class Framer:
    """Frame `n` is centred on sample `n * hop_samples`."""

    def __init__(self, window_samples: int, hop_samples: int) -> None:
        self._window_samples = window_samples
        self._hop_samples = hop_samples
        self._pending: Floats = np.zeros(window_samples // 2, np.float32)

    def push(self, block: Floats) -> Iterator[Floats]:
        """The frames that `block` completes, in batches shaped (frames, window)."""
        samples = self._pending = np.concatenate([self._pending, block])
        if len(samples) < self._window_samples:
            return iter(())
        frames = sliding_window_view(samples, self._window_samples)[:: self._hop_samples]
        self._pending = samples[len(frames) * self._hop_samples :]
        batch = _VALUES_AT_ONCE // self._window_samples
        return (frames[start : start + batch] for start in range(0, len(frames), batch))

    def finish(self) -> Iterator[Floats]:
        return self.push(np.zeros(self._window_samples // 2 - 1, np.float32))


def hann(window_samples: int) -> Floats:
    """Scaled so that a full-scale sine has magnitude 1."""
    window = np.hanning(window_samples + 1)[:-1]
    return np.asarray(2 * window / window.sum(), np.float32)
