"""The log-frequency spectrogram: all that gigprint keeps of a sound.

Libraries store it, so the constants here are part of the storage format.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, sparse

from core.arrays import Floats, Levels, Mask
from core.decoding import SAMPLE_RATE

# A long window and narrow bins lift steady partials out of a crowd. The time resolution that
# they cost is already lost to the hall's reverberation.
WINDOW_SAMPLES = 4096
HOP_SAMPLES = 1024
FRAME_RATE = SAMPLE_RATE / HOP_SAMPLES
LOWEST_HZ = 55.0
BINS_PER_OCTAVE = 48
BINS = 312

FLOOR_DB = -147.0
STEP_DB = 0.6
SILENCE_DB = -90.0

_MAGNITUDES = (10 ** ((FLOOR_DB + STEP_DB * np.arange(256)) / 20)).astype(np.float32)
_FRAMES_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """Levels shaped (frames, `BINS`), in steps of `STEP_DB` above `FLOOR_DB`.

    Frame `n` is centred on `n / FRAME_RATE` seconds, and 0 dB is a full-scale sine.
    """

    levels: Levels

    def __len__(self) -> int:
        return len(self.levels)

    def __getitem__(self, frames: slice) -> "Spectrogram":
        return Spectrogram(self.levels[frames])

    @property
    def seconds(self) -> float:
        return len(self) / FRAME_RATE

    def magnitudes(self) -> Floats:
        return _MAGNITUDES[self.levels]

    def audible(self) -> Mask:
        """Which frames hold more than digital silence or dither."""
        loudest: Levels = self.levels.max(axis=1)
        return loudest > (SILENCE_DB - FLOOR_DB) / STEP_DB

    def to_bytes(self) -> bytes:
        return self.levels.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Spectrogram":
        return cls(np.frombuffer(data, np.uint8).reshape(-1, BINS))


def log_spectrogram(blocks: Iterable[Floats]) -> Spectrogram:
    """Analyse a stream of samples at `SAMPLE_RATE`, holding only a few seconds of it at a time."""
    levels = [_levels(frames) for frames in _frames(blocks)]
    return Spectrogram(np.concatenate([np.empty((0, BINS), np.uint8), *levels]))


def bin_frequencies() -> Floats:
    return (LOWEST_HZ * 2 ** (np.arange(BINS) / BINS_PER_OCTAVE)).astype(np.float32)


def _frames(blocks: Iterable[Floats]) -> Iterator[Floats]:
    def padded() -> Iterator[Floats]:
        yield from blocks
        yield np.zeros(WINDOW_SAMPLES // 2 - 1, np.float32)

    pending = np.zeros(WINDOW_SAMPLES // 2, np.float32)
    for block in padded():
        pending = np.concatenate([pending, block])
        if len(pending) >= WINDOW_SAMPLES:
            frames = sliding_window_view(pending, WINDOW_SAMPLES)[::HOP_SAMPLES]
            for start in range(0, len(frames), _FRAMES_AT_ONCE):
                yield frames[start : start + _FRAMES_AT_ONCE]
            pending = pending[len(frames) * HOP_SAMPLES :]


def _levels(frames: Floats) -> Levels:
    spectrum = fft.rfft(frames * _window())
    power = (_filter_bank() @ (spectrum.real**2 + spectrum.imag**2).T).T
    steps = (10 * np.log10(power + 1e-20) - FLOOR_DB) / STEP_DB
    levels: Levels = np.rint(steps).clip(0, 255).astype(np.uint8)
    return levels


@cache
def _window() -> Floats:
    hann = np.hanning(WINDOW_SAMPLES + 1)[:-1]
    return np.asarray(2 * hann / hann.sum(), np.float32)


@cache
def _filter_bank() -> sparse.csr_array:
    """Triangles that average the power around each bin, never narrower than the FFT resolves."""
    fft_hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / SAMPLE_RATE)
    centres = bin_frequencies()[:, np.newaxis]
    half_widths = np.maximum(centres * (2 ** (1 / BINS_PER_OCTAVE) - 1), fft_hz[1])
    triangles = np.maximum(0, 1 - np.abs(fft_hz - centres) / half_widths)
    return sparse.csr_array((triangles / triangles.sum(axis=1, keepdims=True)).astype(np.float32))
