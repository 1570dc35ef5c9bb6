"""Hashprints from linear filters that are learned on the library's own music.

After Tsai, Prätzlich and Müller, "Known-artist live song ID: a hashprint approach" (ISMIR 2016).
The filters are the leading eigenvectors of the covariance of stacked frames, and a bit is the sign
of one filter's response.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.covariance import Covariance
from gigprint.core.hashprint.encoder import BITS
from gigprint.core.hashprint.views import View

# Shingles smooth the first bits over time, so filters that answer to quick changes go last.
_LEAST_STEADINESS = 0.15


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
            scaled = scaled[:, np.argsort(_steadiness(scaled, view) < _LEAST_STEADINESS, kind="stable")]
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

    def respond_to(self, spectrogram: Spectrogram) -> Floats:
        """Shaped (bands, frames of the view, BITS)."""
        return self.respond(self.view.features(spectrogram)[:: self.view.hop_frames])


def _steadiness(filters: Floats, view: View) -> Floats:
    """The share of each filter's energy that is the same in all its frames."""
    by_frame = filters.reshape(view.context_frames, -1, BITS)
    shares: Floats = (by_frame.mean(axis=0) ** 2).sum(axis=0) / (by_frame**2).mean(axis=0).sum(axis=0)
    return shares
