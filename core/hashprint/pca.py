"""Hashprints from linear filters that are learned on the library's own music.

After Tsai, Prätzlich and Müller, "Known-artist live song ID: a hashprint approach" (ISMIR 2016).
The filters are the leading eigenvectors of the covariance of stacked frames, and a bit is the sign
of one filter's response.
"""

import hashlib
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from gigprint.core.activity.detector import activity
from gigprint.core.arrays import Codes, Floats
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.covariance import Covariance, Covariances
from gigprint.core.hashprint.encoder import BITS, Hashprints, frame_times, pack, scramble
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING, View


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
class PcaEncoder:
    """The filters of both views."""

    performance: Filters
    recording: Filters

    @classmethod
    def fit(cls, covariances: Covariances) -> "PcaEncoder":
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

    def respond(self, spectrogram: Spectrogram) -> Floats:
        return self.recording.respond(RECORDING.features(spectrogram))

    def respond_transposed(
        self, spectrogram: Spectrogram, shifts: Sequence[int], tempos: Sequence[float]
    ) -> list[Floats]:
        features = PERFORMANCE.features(spectrogram)
        bins, reach = features.shape[1], max(map(abs, shifts))
        padded = np.pad(features, ((0, 0), (reach, reach)))
        shifted = np.array([padded[:, reach + shift : reach + shift + bins] for shift in shifts])
        responses = []
        for times in (frame_times(len(spectrogram), tempo) for tempo in tempos):
            before, late = times.astype(int), (times % 1).astype(np.float32)[:, np.newaxis]
            stretched = shifted[:, before] * (1 - late) + shifted[:, before + 1] * late
            responses.append(self.performance.respond(stretched)[:, 0])
        return responses
