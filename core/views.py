"""Two views of one spectrogram, because no single one serves both jobs.

The performance view is coarse enough for another band to play the same picture. The recording
view keeps the fine pattern of partials, which only the same recording has and which a crowd
cannot hide. Both ignore loudness and the colouring of loudspeaker, room and microphone.

Libraries store covariances of these features, so changing them takes a migration.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from core.arrays import Floats
from core.spectrogram import BINS_PER_OCTAVE, FRAME_RATE, Spectrogram

_BLOCK_FRAMES = 2048
_MARGIN_FRAMES = 96  # Further than the moving averages of either view reach, all together.


@dataclass(frozen=True)
class View:
    """A way to describe a spectrogram, and how to cut the description into hashprints."""

    name: str
    describe: Callable[[Floats], Floats]
    hop_frames: int
    context_frames: int
    bands: tuple[slice, ...]

    @property
    def frame_rate(self) -> float:
        return FRAME_RATE / self.hop_frames

    @property
    def band_bins(self) -> int:
        return int(self.bands[0].stop - self.bands[0].start)

    def features(self, spectrogram: Spectrogram) -> Floats:
        """Shaped (frames of the spectrogram, bins). In blocks, so that hours fit in memory."""
        blocks = []
        for start in range(0, len(spectrogram), _BLOCK_FRAMES):
            lead = min(start, _MARGIN_FRAMES)
            stretch = spectrogram[start - lead : start + _BLOCK_FRAMES + _MARGIN_FRAMES]
            blocks.append(self.describe(stretch.magnitudes())[lead : lead + _BLOCK_FRAMES])
        return np.concatenate(blocks)


def _over_time(values: Floats, seconds: float) -> Floats:
    mean: Floats = scipy.ndimage.uniform_filter1d(values, round(seconds * FRAME_RATE), axis=0)
    return mean


def _over_bins(values: Floats, bins: int) -> Floats:
    mean: Floats = scipy.ndimage.uniform_filter1d(values, bins, axis=1)
    return mean


def _with_floor(magnitudes: Floats) -> Floats:
    """Hide what lies 60 dB under the music, where codecs differ and an empty band is only noise."""
    music = np.abs(_over_time(magnitudes.mean(axis=1, keepdims=True), 4))
    return np.asarray(magnitudes + 1e-3 * music, np.float32)


def _without_drone(features: Floats, seconds: float, share: float) -> Floats:
    """What never changes fits too many songs, yet key and mode are some evidence: keep a part."""
    return features - share * _over_time(features, seconds)


def _quarter_tones(magnitudes: Floats) -> Floats:
    power = np.pad(magnitudes**2, ((0, 0), (1, 0)), mode="edge")
    pooled: Floats = np.sqrt((power[:, :-1:2] + 2 * power[:, 1::2] + power[:, 2::2]) / 4)
    return pooled


def _describe_performance(magnitudes: Floats) -> Floats:
    magnitudes = _with_floor(_quarter_tones(magnitudes))
    colour = _over_time(_over_bins(magnitudes, BINS_PER_OCTAVE // 2 + 1), 4)
    loudness = np.log((magnitudes / (np.abs(colour) + 1e-12) + 0.3) / 1.18)
    return _over_time(_without_drone(loudness, 7.5, 0.65), PERFORMANCE.hop_frames / FRAME_RATE)


def _describe_recording(magnitudes: Floats) -> Floats:
    levels = np.log(_with_floor(magnitudes))
    # Noise fills the valleys between partials first, so only the peaks count.
    peaks = np.maximum(levels - _over_time(_over_bins(levels, 19), 0.5), 0)
    peaks = _without_drone(peaks - _over_bins(peaks, 19), 4, 0.7)
    spread = np.sqrt(np.abs(_over_bins(_over_time(peaks**2, 1), BINS_PER_OCTAVE + 1)))
    return np.asarray(peaks / (spread + 0.03), np.float32)


PERFORMANCE = View(
    "performance", _describe_performance, hop_frames=2, context_frames=8, bands=(slice(8, 140),)
)

# A crowd spares the bass and a small loudspeaker has none, so each band gets its own hashprint.
RECORDING = View(
    "recording",
    _describe_recording,
    hop_frames=1,
    context_frames=3,
    bands=(slice(0, 104), slice(104, 208), slice(208, 312)),
)

VIEWS = (PERFORMANCE, RECORDING)
