"""Hashprints: 64-bit codes from filters learned on the library's own music.

After Tsai, Prätzlich and Müller, "Known-artist live song ID: a hashprint approach" (ISMIR 2016).
The filters are the leading eigenvectors of the covariance of stacked frames, and a bit is the sign
of one filter's response.
"""

import hashlib
import zlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from core.activity import activity
from core.arrays import Codes, Floats, Levels, Mask
from core.covariance import Covariance, Covariances
from core.spectrogram import Spectrogram
from core.views import PERFORMANCE, RECORDING, View

BITS = 64


@dataclass(frozen=True, eq=False)
class Filters:
    """One view's filters, scaled so that the library's responses have mean 0 and variance 1."""

    view: View
    weights: Floats  # (bands, context frames, bins, BITS)
    offsets: Floats  # (bands, BITS)

    @classmethod
    def fit(cls, covariance: Covariance, view: View) -> "Filters":
        weights, offsets = [], []
        for band in range(len(view.bands)):
            mean, matrix = covariance.of_contexts(band, view)
            variances, vectors = scipy.linalg.eigh(matrix, subset_by_index=[len(mean) - BITS, len(mean) - 1])
            scaled = (vectors / np.sqrt(np.maximum(variances, 1e-12)))[:, ::-1]
            weights.append(scaled.reshape(view.context_frames, -1, BITS))
            offsets.append(mean @ scaled)
        return cls(view, np.array(weights, np.float32), np.array(offsets, np.float32))

    def respond(self, features: Floats) -> Floats:
        """Responses (..., bands, frames, BITS) to features (..., frames, bins), centred on each frame."""
        *batch, frames, _ = features.shape
        context = self.view.context_frames
        padding = [(0, 0)] * len(batch) + [(context // 2, (context - 1) // 2), (0, 0)]
        responses = np.empty((*batch, len(self.view.bands), frames, BITS), np.float32)
        for band, bins in enumerate(self.view.bands):
            padded = np.pad(features[..., bins], padding)
            rows = padded.reshape(-1, self.view.band_bins)
            total = responses[..., band, :, :]
            total[...] = -self.offsets[band]
            for lag, weights in enumerate(self.weights[band]):
                total += (rows @ weights).reshape(*batch, -1, BITS)[..., lag : lag + frames, :]
        return responses

    def encode(self, spectrogram: Spectrogram) -> Codes:
        """The codes of a whole spectrogram, shaped (bands, frames of the view)."""
        hop = self.view.hop_frames
        codes = pack(self.respond(self.view.features(spectrogram)[::hop]))
        return scramble(codes, ~spectrogram.audible()[::hop], seed=zlib.crc32(spectrogram.to_bytes()))


@dataclass(frozen=True, eq=False)
class Hashprints:
    """A track's codes in both views, each shaped (bands, frames), and each frame's `Activity`."""

    performance: Codes
    recording: Codes
    activity: Levels


@dataclass(frozen=True, eq=False)
class Encoder:
    """The filters of both views."""

    performance: Filters
    recording: Filters

    @classmethod
    def fit(cls, covariances: Covariances) -> "Encoder":
        return cls(*(Filters.fit(covariances[view.name], view) for view in (PERFORMANCE, RECORDING)))

    @cached_property
    def generation(self) -> str:
        """A name that changes whenever the filters do."""
        weights = self.performance.weights.tobytes() + self.recording.weights.tobytes()
        return hashlib.sha256(weights).hexdigest()[:12]

    def encode(self, spectrogram: Spectrogram) -> Hashprints:
        return Hashprints(
            self.performance.encode(spectrogram), self.recording.encode(spectrogram), activity(spectrogram)
        )


def pack(responses: Floats) -> Codes:
    """The signs along the last axis as one code, with the first filter in the lowest bit."""
    return np.packbits(responses > 0, axis=-1, bitorder="little").view("<u8")[..., 0]


def unpack(codes: Codes) -> Floats:
    """Each code as `BITS` values of +1 or -1."""
    octets = np.ascontiguousarray(codes, "<u8")[..., np.newaxis].view(np.uint8)
    return np.unpackbits(octets, axis=-1, bitorder="little").astype(np.float32) * 2 - 1


def passage(codes: Codes, start: int, frames: int) -> Floats:
    """Codes (..., frames) from `start` on as unit vectors, and zeros beyond the track's ends."""
    vectors = np.zeros((*codes.shape[:-1], frames, BITS), np.float32)
    first, last = max(start, 0), min(start + frames, codes.shape[-1])
    if first < last:
        vectors[..., first - start : last - start, :] = unpack(codes[..., first:last]) / BITS**0.5
    return vectors


def scramble(codes: Codes, silent: Mask, *, seed: int) -> Codes:
    """Give silent frames random codes: all silence has one code, and would match all silence."""
    shape = (*codes.shape[:-1], int(silent.sum()))
    codes[..., silent] = np.random.default_rng(seed).integers(0, 2**64, shape, np.uint64)
    return codes
