"""Loudness in a few bands, 43 times a second: the onsets that the spectrogram's long window smears.

Libraries store it, so the constants here are part of the storage format.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.framing import SAMPLE_RATE, Framer, hann
from gigprint.core.dsp.spectrogram import FLOOR_DB, STEP_DB, squared_parts, to_levels

BANDS = 20
HOP_SAMPLES = 256
ENVELOPE_RATE = SAMPLE_RATE / HOP_SAMPLES

_WINDOW_SAMPLES = 512
_WINDOW = hann(_WINDOW_SAMPLES)


@dataclass(frozen=True, eq=False)
class Envelopes:
    """Levels shaped (frames, `BANDS`), on the spectrogram's scale."""

    levels: Levels

    def decibels(self) -> Floats:
        return FLOOR_DB + STEP_DB * self.levels.astype(np.float32)

    def to_bytes(self) -> bytes:
        return self.levels.tobytes()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Envelopes":
        return cls(np.frombuffer(data, np.uint8).reshape(-1, BANDS))


class EnvelopeFollower:
    """Takes samples as they pass, so that one decoding serves it and the spectrogram."""

    def __init__(self) -> None:
        self._framer = Framer(_WINDOW_SAMPLES, HOP_SAMPLES)
        self._levels = bytearray()

    def push(self, block: Floats) -> None:
        self._levels += b"".join(_levels(frames).tobytes() for frames in self._framer.push(block))

    def finish(self) -> Envelopes:
        last = (_levels(frames).tobytes() for frames in self._framer.finish())
        return Envelopes.from_bytes(b"".join([self._levels, *last]))


def triangles(hertz: Floats, bands: int) -> Floats:
    """Weights (frequencies, bands) that average power: even in hertz in the bass, in octaves above."""
    pitch = np.log1p(hertz / 300)
    centres, step = np.linspace(pitch[0], pitch[-1], bands + 2, retstep=True)
    weights = np.maximum(0, 1 - np.abs(pitch[:, np.newaxis] - centres[1:-1]) / step)
    return np.asarray(weights / weights.sum(axis=0), np.float32)


def _levels(frames: Floats) -> Levels:
    return to_levels(squared_parts(frames * _WINDOW) @ _filter_bank())


@cache
def _filter_bank() -> Floats:
    return triangles(scipy.fft.rfftfreq(_WINDOW_SAMPLES, 1 / SAMPLE_RATE), BANDS).repeat(2, axis=0)
