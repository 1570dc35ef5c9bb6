"""The sums from which a view's filters are learned."""

from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Doubles
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.views import View

_PRIOR_SECONDS = 60
_PRIOR_FRAME_CORRELATION, _PRIOR_BIN_CORRELATION = 0.7, 0.5  # Between neighbours.


@dataclass(frozen=True, eq=False)
class Covariance:
    """Sums over frames, so that those of several tracks add up.

    Music's statistics do not depend on where a context starts, so the covariance of stacked frames
    is block Toeplitz and one product per lag describes all of it.
    """

    frames: Doubles  # (), how many were summed
    totals: Doubles  # (bands, bins)
    products: Doubles  # (bands, lags, bins, bins)

    @classmethod
    def of(cls, spectrogram: Spectrogram, view: View) -> "Covariance":
        features = view.features(spectrogram)[:: view.hop_frames]
        features[~spectrogram.audible()[:: view.hop_frames]] = 0
        bands = [features[:, band] for band in view.bands]
        lags = range(view.context_frames)
        return cls(
            np.array(spectrogram.audible()[:: view.hop_frames].sum(), np.float64),
            np.array([band.sum(axis=0, dtype=np.float64) for band in bands]),
            np.array([[band[: -lag or None].T @ band[lag:] for lag in lags] for band in bands], np.float64),
        )

    def __add__(self, other: "Covariance") -> "Covariance":
        return Covariance(
            self.frames + other.frames, self.totals + other.totals, self.products + other.products
        )

    def of_contexts(self, band: int, view: View) -> tuple[Doubles, Doubles]:
        """The mean and covariance of a band's stacked frames, shrunk towards a smooth prior.

        A library of one short track spans fewer than 64 directions, and those are its own few
        notes. The prior supplies the rest, and fades as music is added.
        """
        prior_frames = _PRIOR_SECONDS * view.frame_rate
        frames = float(self.frames) + prior_frames
        lagged = self.products[band] / frames
        lags = range(view.context_frames)
        moments = np.block([[lagged[j - i] if j >= i else lagged[i - j].T for j in lags] for i in lags])
        mean = np.tile(self.totals[band] / frames, view.context_frames)
        variance = np.trace(self.products[band, 0]) / max(float(self.frames), 1) / view.band_bins
        prior = variance * np.kron(
            _decay(view.context_frames, _PRIOR_FRAME_CORRELATION),
            _decay(view.band_bins, _PRIOR_BIN_CORRELATION),
        )
        return mean, moments - np.outer(mean, mean) + prior * prior_frames / frames


def _decay(size: int, correlation: float) -> Doubles:
    steps = np.arange(size)
    matrix: Doubles = correlation ** np.abs(steps[:, np.newaxis] - steps)
    return matrix
