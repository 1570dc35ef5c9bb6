"""The log-frequency spectrogram, from which hashprints are made.

Libraries store it, so the constants here are part of the storage format.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import fft, sparse

from core.arrays import Floats, Levels, Mask
from core.decoding import SAMPLE_RATE
from core.framing import Framer, hann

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
# Further under its loud passages, a track holds only hiss and the last of a fade.
_QUIETEST_DB = 50

_MAGNITUDES = (10 ** ((FLOOR_DB + STEP_DB * np.arange(256)) / 20)).astype(np.float32)
_WINDOW = hann(WINDOW_SAMPLES)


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

    def decibels(self) -> Floats:
        return FLOOR_DB + STEP_DB * self.levels.astype(np.float32)

    def audible(self) -> Mask:
        """Which frames hold more than digital silence or dither."""
        loudest: Levels = self.levels.max(axis=1)
        return loudest > (SILENCE_DB - FLOOR_DB) / STEP_DB

    def sounding(self) -> Mask:
        """The audible frames that a listener would miss, whatever the file's gain."""
        audible, loudest = self.audible(), self.levels.max(axis=1)
        loud = np.percentile(loudest[audible], 95) if audible.any() else 0
        mask: Mask = audible & (loudest > loud - _QUIETEST_DB / STEP_DB)
        return mask

    def to_bytes(self) -> bytes:
        return self.levels.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Spectrogram":
        return cls(np.frombuffer(data, np.uint8).reshape(-1, BINS))


def log_spectrogram(blocks: Iterable[Floats]) -> Spectrogram:
    """Analyse a stream of samples at `SAMPLE_RATE`, holding only a few seconds of it at a time."""
    framer = Framer(WINDOW_SAMPLES, HOP_SAMPLES)
    # One growing buffer: thousands of small arrays would pin gigabytes of freed memory between them.
    levels = bytearray()
    for block in blocks:
        levels += b"".join(_levels(frames).tobytes() for frames in framer.push(block))
    levels += b"".join(_levels(frames).tobytes() for frames in framer.finish())
    return Spectrogram(np.frombuffer(levels, np.uint8).reshape(-1, BINS))


def bin_frequencies() -> Floats:
    return (LOWEST_HZ * 2 ** (np.arange(BINS) / BINS_PER_OCTAVE)).astype(np.float32)


def to_levels(power: Floats) -> Levels:
    steps = (10 * np.log10(power + 1e-20) - FLOOR_DB) / STEP_DB
    levels: Levels = np.rint(steps).clip(0, 255).astype(np.uint8)
    return levels


def _levels(frames: Floats) -> Levels:
    spectrum = fft.rfft(frames * _WINDOW)
    return to_levels((_filter_bank() @ (spectrum.real**2 + spectrum.imag**2).T).T)


@cache
def _filter_bank() -> sparse.csr_array:
    """Triangles that average the power around each bin, never narrower than the FFT resolves."""
    fft_hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / SAMPLE_RATE)
    centres = bin_frequencies()[:, np.newaxis]
    half_widths = np.maximum(centres * (2 ** (1 / BINS_PER_OCTAVE) - 1), fft_hz[1])
    triangles = np.maximum(0, 1 - np.abs(fft_hz - centres) / half_widths)
    return sparse.csr_array((triangles / triangles.sum(axis=1, keepdims=True)).astype(np.float32))
