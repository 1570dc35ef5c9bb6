"""Hashprints are 64-bit codes, a few for each second of sound. An encoder makes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from gigprint.core.arrays import Codes, Doubles, Floats, Levels, Mask, Peaks
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.views import PERFORMANCE

BITS = 64
PERFORMANCE_CODES = 2  # Side by side in each frame.

_SIGNS_OF_OCTETS: Floats = (np.arange(256)[:, np.newaxis] >> np.arange(8) & 1).astype(np.float32) * 2 - 1
_UNITS_OF_OCTETS: Floats = _SIGNS_OF_OCTETS / np.float32(BITS**0.5)


@dataclass(frozen=True, eq=False)
class Hashprints:
    """All that a search knows of a track."""

    performance: Codes  # Both views are shaped (codes side by side, frames of the view).
    recording: Codes
    melody: Levels  # On the performance view's frames.
    peaks: Peaks  # The strongest partials of each frame.
    activity: Levels  # Each frame's `Activity`.
    cents: float  # The tuning, which the performance view has undone.

    @property
    def by_view(self) -> tuple[Codes, Codes]:
        return self.performance, self.recording


class Encoder(Protocol):
    """A bit is the sign of a response, which is of about unit size. The most telling bits come first."""

    @property
    def generation(self) -> str:
        """Hexadecimal digits that change whenever the codes would."""

    def encode(self, spectrogram: Spectrogram) -> Hashprints: ...

    def respond(self, spectrogram: Spectrogram) -> Floats:
        """The recording view's responses, shaped (bands, frames, BITS)."""

    def respond_transposed(
        self, spectrogram: Spectrogram, cents: float, keys: Sequence[int], tempos: Sequence[float]
    ) -> tuple[list[Floats], Floats]:
        """For each tempo, the performance view's responses (keys, `PERFORMANCE_CODES`, frames, BITS).

        Each undoes a tuning of `cents` above the standard, and a key so many semitones higher.
        Beside them comes the melody, in tune but in its own key and tempo.
        """


def frame_times(frames: int, tempo: float) -> Doubles:
    """Where the performance view's frames fall among those of a spectrogram that is played at `tempo`."""
    return np.arange(0, frames - 1, PERFORMANCE.hop_frames / tempo)


def interpolated(values: Floats, times: Doubles) -> Floats:
    """Between the frames of (..., frames, values)."""
    before, late = times.astype(int), (times % 1).astype(np.float32)[:, np.newaxis]
    early, following = (values.take(frames, axis=-2, mode="clip") for frames in (before, before + 1))
    between: Floats = early + late * (following - early)
    return between


def pack(responses: Floats) -> Codes:
    """The signs along the last axis as one code, with the first response in the lowest bit."""
    return np.packbits(responses > 0, axis=-1, bitorder="little").view("<u8")[..., 0]


def unpack(codes: Codes) -> Floats:
    """Each code as `BITS` values of +1 or -1."""
    return _looked_up(codes, _SIGNS_OF_OCTETS)


def passage(codes: Codes, start: int, frames: int) -> Floats:
    """Codes (..., frames) from `start` on as unit vectors, and zeros beyond the track's ends."""
    inside = _looked_up(codes[..., max(start, 0) : max(start + frames, 0)], _UNITS_OF_OCTETS)
    if inside.shape[-2] == frames:
        return inside
    vectors = np.zeros((*codes.shape[:-1], frames, BITS), np.float32)
    vectors[..., max(-start, 0) :, :][..., : inside.shape[-2], :] = inside
    return vectors


def _looked_up(codes: Codes, by_octet: Floats) -> Floats:
    octets = np.ascontiguousarray(codes, "<u8")[..., np.newaxis].view(np.uint8)
    return by_octet.take(octets, axis=0, mode="wrap").reshape(*octets.shape[:-1], BITS)


def scramble(codes: Codes, silent: Mask, *, seed: int) -> Codes:
    """Give silent frames random codes: all silence has one code, and would match all silence."""
    shape = (*codes.shape[:-1], int(silent.sum()))
    codes[..., silent] = np.random.default_rng(seed).integers(0, 2**64, shape, np.uint64)
    return codes
