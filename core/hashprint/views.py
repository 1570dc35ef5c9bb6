"""Two views of one spectrogram, because no single one serves both jobs.

The performance view is coarse enough for another band to play the same picture. The recording
view keeps the fine pattern of partials, which only the same recording has and which a crowd
cannot hide. Both ignore loudness and the frequency response of loudspeaker, room and microphone.

The shipped filters, and those that libraries have refitted, are filters of these features.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.smoothing import mean_over_bins, mean_over_frames
from gigprint.core.dsp.spectrogram import BINS_PER_OCTAVE, FRAME_RATE, Spectrogram

_FLOOR_SHARE, _FLOOR_SECONDS = 1e-3, 4  # 60 dB under the music, where codecs differ and a band is only noise.
_ENVELOPE_SECONDS = 4  # The spectral envelope is the mean over an octave and this long.
_KNEE = 0.3  # What lies further under the envelope counts as equally quiet.
_USUAL_RATIO = 1.18  # Of a level to its envelope, with the knee added. It centres the features on 0.
# Seconds, and the share to subtract. What never changes fits too many songs, yet the key is some evidence.
_PERFORMANCE_MOVING_MEAN, _RECORDING_MOVING_MEAN = (7.5, 0.65), (4, 0.7)
_PEAK_BINS, _PEAK_SECONDS = 19, 0.5  # A peak is what exceeds the mean over this neighbourhood.
_LEAST_DEVIATION = 0.03  # So that a flat spectrum is not amplified into a pattern.
_BLOCK_FRAMES = 2048
_MARGIN_FRAMES = 96  # Further than the moving averages of either view reach, all together.


@dataclass(frozen=True)
class View:
    """Features of a spectrogram, and how to cut those features into hashprints."""

    name: str
    extract: Callable[[Floats], Floats]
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
            blocks.append(self.extract(stretch.magnitudes())[lead : lead + _BLOCK_FRAMES])
        return np.concatenate(blocks)


def _over_time(values: Floats, seconds: float) -> Floats:
    return mean_over_frames(values, round(seconds * FRAME_RATE))


def _with_floor(magnitudes: Floats) -> Floats:
    music = np.abs(_over_time(magnitudes.mean(axis=1, keepdims=True), _FLOOR_SECONDS))
    return np.asarray(magnitudes + _FLOOR_SHARE * music, np.float32)


def _minus_moving_mean(features: Floats, seconds: float, share: float) -> Floats:
    return features - share * _over_time(features, seconds)


def _quarter_tones(magnitudes: Floats) -> Floats:
    power = np.pad(magnitudes**2, ((0, 0), (1, 0)), mode="edge")
    pooled: Floats = np.sqrt((power[:, :-1:2] + 2 * power[:, 1::2] + power[:, 2::2]) / 4)
    return pooled


def _performance_features(magnitudes: Floats) -> Floats:
    magnitudes = _with_floor(_quarter_tones(magnitudes))
    envelope = _over_time(mean_over_bins(magnitudes, BINS_PER_OCTAVE // 2 + 1), _ENVELOPE_SECONDS)
    loudness = np.log((magnitudes / (np.abs(envelope) + 1e-12) + _KNEE) / _USUAL_RATIO)
    return _over_time(
        _minus_moving_mean(loudness, *_PERFORMANCE_MOVING_MEAN), PERFORMANCE.hop_frames / FRAME_RATE
    )


def _recording_features(magnitudes: Floats) -> Floats:
    levels = np.log(_with_floor(magnitudes))
    # Noise fills the valleys between partials first, so only the peaks count.
    peaks = np.maximum(levels - _over_time(mean_over_bins(levels, _PEAK_BINS), _PEAK_SECONDS), 0)
    peaks = _minus_moving_mean(peaks - mean_over_bins(peaks, _PEAK_BINS), *_RECORDING_MOVING_MEAN)
    deviation = np.sqrt(np.abs(mean_over_bins(_over_time(peaks**2, 1), BINS_PER_OCTAVE + 1)))
    return np.asarray(peaks / (deviation + _LEAST_DEVIATION), np.float32)


PERFORMANCE = View(
    "performance", _performance_features, hop_frames=2, context_frames=8, bands=(slice(8, 140),)
)

# A crowd spares the bass and a small loudspeaker has none, so each band gets its own hashprint.
RECORDING = View(
    "recording",
    _recording_features,
    hop_frames=1,
    context_frames=3,
    bands=(slice(0, 104), slice(104, 208), slice(208, 312)),
)

VIEWS = (PERFORMANCE, RECORDING)
