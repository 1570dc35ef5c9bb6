"""The log-frequency spectrogram, from which hashprints are made.

Libraries store it, so the constants here are part of the storage format.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Levels, Mask
from gigprint.core.dsp.framing import SAMPLE_RATE, Framer, hann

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
_BLOCK_EDGES = [64, 128, 160, 192, 216, 232, 248, 264, 280, 296]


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
        return _MAGNITUDES.take(self.levels, mode="wrap")  # The quickest way to look up.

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
    # One growing buffer: thousands of small arrays would pin gigabytes of freed memory between them.
    levels = bytearray()
    for block in spectrogram_blocks(blocks):
        levels += block.to_bytes()
    return Spectrogram(np.frombuffer(levels, np.uint8).reshape(-1, BINS))


def spectrogram_blocks(blocks: Iterable[Floats]) -> Iterator[Spectrogram]:
    """The frames that each block of samples completes."""
    framer = Framer(WINDOW_SAMPLES, HOP_SAMPLES)
    for block in blocks:
        yield from (Spectrogram(_levels(frames)) for frames in framer.push(block))
    yield from (Spectrogram(_levels(frames)) for frames in framer.finish())


def bin_frequencies() -> Floats:
    return (LOWEST_HZ * 2 ** (np.arange(BINS) / BINS_PER_OCTAVE)).astype(np.float32)


def to_levels(power: Floats) -> Levels:
    # The natural logarithm is the one that NumPy vectorises on most processors.
    steps = np.log(power + np.float32(1e-20))
    steps *= np.float32(10 / np.log(10) / STEP_DB)
    steps += np.float32(0.5 - FLOOR_DB / STEP_DB)
    levels: Levels = steps.clip(0, 255, out=steps).astype(np.uint8)
    return levels


def squared_parts(frames: Floats) -> Floats:
    """Each frequency's real and imaginary part, squared. A filter bank with doubled rows adds the two."""
    parts: Floats = scipy.fft.rfft(frames).view(frames.dtype)
    return np.square(parts, out=parts)


def _levels(frames: Floats) -> Levels:
    squares = squared_parts(frames * _WINDOW)
    return to_levels(np.hstack([squares[:, rows] @ weights for rows, weights in _filter_bank()]))


@cache
def _filter_bank() -> list[tuple[slice, Floats]]:
    """Triangles that average the power around each bin, never narrower than the FFT resolves.

    In blocks of neighbouring bins, each with only the rows that it hears.
    """
    fft_hz = np.fft.rfftfreq(WINDOW_SAMPLES, 1 / SAMPLE_RATE)
    centres = bin_frequencies()[:, np.newaxis]
    half_widths = np.maximum(centres * (2 ** (1 / BINS_PER_OCTAVE) - 1), fft_hz[1])
    triangles = np.maximum(0, 1 - np.abs(fft_hz - centres) / half_widths)
    bank = (triangles / triangles.sum(axis=1, keepdims=True)).astype(np.float32).T.repeat(2, axis=0)
    blocks = []
    for block in np.hsplit(bank, _BLOCK_EDGES):
        heard = np.flatnonzero(block.any(axis=1))
        blocks.append((rows := slice(heard[0], heard[-1] + 1), block[rows].copy()))
    return blocks
