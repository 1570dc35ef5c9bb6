"""Summary statistics of a sound's timbre, rhythm, harmony and dynamics.

Each aspect is measured so that the others move it little, and the file's gain moves none.
Libraries store them under `RECIPE`: raise it with any change here, and fit the space again.
"""

from collections.abc import Iterable
from functools import cache
from itertools import pairwise

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.envelopes import BANDS, ENVELOPE_RATE, Envelopes, triangles
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, FRAME_RATE, Spectrogram, bin_frequencies

RECIPE = 1

FAMILIES = {
    "timbre": {"brightness": 2, "flatness": 1, "shape of the mean spectrum": 13},
    "texture": {
        "deviation of brightness": 1,
        "flatness of frames": 1,
        "cepstrum": 13,
        "deviation of the cepstrum": 13,
        "change of the cepstrum": 13,
        "spectral contrast": 12,
    },
    "rhythm": {
        "beat clarity": 5,
        "sharpness of onsets": 8,
        "modulation spectrum": 40,
        "autocorrelation of onsets": 20,
    },
    "harmony": {
        "chord types": 8,
        "intervals": 12,
        "scale and key": 8,
        "pace of harmony": 4,
        "purity of tuning": 1,
    },
    "dynamics": {"range of loudness": 10, "swells": 2},
}
SIZES = {part: sum(families.values()) for part, families in FAMILIES.items()}
SIZE = sum(SIZES.values())
COLUMNS = {
    name: slice(end - SIZES[name], end) for name, end in zip(SIZES, np.cumsum([*SIZES.values()]), strict=True)
}

# Stretches of one length make a preview comparable with a whole track, and bound the cost.
_STRETCH_FRAMES = round(30 * FRAME_RATE)
_MOST_STRETCHES = 3
_RANGE_DB = 70
_CEPSTRAL_COEFFICIENTS = 13
_BRIGHT_HZ = 1500
_REGISTERS = 4
_MODULATION_HZ = np.geomspace(0.7, 16, 10)
_BEAT_SECONDS = np.geomspace(0.12, 2, 20)
_CHORDS = ((0, 4, 7), (0, 3, 7), (0, 7), (0, 4, 7, 10), (0, 3, 7, 10), (0, 4, 7, 11), (0, 3, 6))


def summary_statistics(sound: Sound) -> Floats:
    """`SIZE` numbers. Those of rhythm are NaN for a sound without envelopes."""
    frames = np.flatnonzero(sound.spectrogram.sounding())
    count = min(_MOST_STRETCHES, -(-len(frames) // _STRETCH_FRAMES))
    stretches = []
    for part in np.array_split(frames, count):
        part = part[max(0, (len(part) - _STRETCH_FRAMES) // 2) :][:_STRETCH_FRAMES]
        spectrogram = Spectrogram(sound.spectrogram.levels[part])
        rhythm = _rhythm(sound.envelopes, part) if sound.envelopes else np.full(SIZES["rhythm"], np.nan)
        stretches.append(_joined([_timbre_and_texture(spectrogram), rhythm, _harmony(spectrogram)]))
    return _joined([np.mean(stretches, axis=0), _dynamics(sound.spectrogram.levels[frames])])


def _timbre_and_texture(spectrogram: Spectrogram) -> Floats:
    """The shape of the mean spectrum, then how frames stray from it and how far partials stand out of noise.

    Rhythm moves the second part too, so that serves no single aspect.
    """
    power = spectrogram.magnitudes() ** 2
    power = power / power.mean(axis=1, keepdims=True) + 10 ** (-_RANGE_DB / 10)
    bands, mean = power @ _timbre_bands(), power.mean(axis=0)
    cepstra = scipy.fft.dct(np.log([bands.mean(axis=0), *bands]), norm="ortho")[
        :, 1 : 1 + _CEPSTRAL_COEFFICIENTS
    ]
    octaves = np.sort(np.log(power[:, BINS % BINS_PER_OCTAVE :]).reshape(len(power), -1, BINS_PER_OCTAVE))
    contrast = octaves[..., -4:].mean(axis=2) - octaves[..., :24].mean(axis=2)
    centroid = power**0.5 @ (np.arange(BINS) / BINS_PER_OCTAVE) / (power**0.5).sum(axis=1)
    timbre = [
        np.log(mean[bin_frequencies() > _BRIGHT_HZ].mean()),
        centroid.mean(),
        np.log(mean).mean(),
        cepstra[0],
    ]
    texture = [
        _log(centroid.std()),
        np.log(power).mean(),
        cepstra[1:].mean(axis=0),
        _log(cepstra[1:].std(axis=0)),
        _log(np.abs(cepstra[3:] - cepstra[1:-2]).mean(axis=0)),
        _log(contrast.mean(axis=0)),
        _log(contrast.std(axis=0)),
    ]
    return _joined([*timbre, *texture])


def _rhythm(envelopes: Envelopes, frames: np.ndarray) -> Floats:
    """The sharpness of onsets, each register's modulation spectrum, and the onsets' autocorrelation."""
    per_frame = round(ENVELOPE_RATE / FRAME_RATE)
    rows = (frames[:, np.newaxis] * per_frame + np.arange(per_frame)).ravel()
    decibels = Envelopes(envelopes.levels[rows[rows < len(envelopes.levels)]]).decibels()
    # Each band against its own recent loudness, which takes out timbre and dynamics.
    magnitudes = 10 ** (np.maximum(decibels - decibels.max(), -_RANGE_DB) / 20)
    levels = np.log(
        magnitudes / scipy.ndimage.uniform_filter1d(magnitudes, round(2 * ENVELOPE_RATE), axis=0) + 0.2
    )
    rises = np.maximum(levels[2:] - levels[:-2], 0)
    onsets = rises.reshape(-1, _REGISTERS, BANDS // _REGISTERS).mean(axis=2)
    onsets -= onsets.mean(axis=0)
    size = 2 * max(len(levels), round(_BEAT_SECONDS[-1] * ENVELOPE_RATE))

    modulation = np.abs(scipy.fft.rfft(levels - levels.mean(axis=0), size, axis=0)) ** 2 / len(levels)
    modulation = modulation.reshape(len(modulation), _REGISTERS, -1).mean(axis=2)
    modulation = _around(_MODULATION_HZ, scipy.fft.rfftfreq(size, 1 / ENVELOPE_RATE)) @ modulation

    autocorrelation = scipy.fft.irfft(np.abs(scipy.fft.rfft(onsets, size, axis=0)) ** 2, axis=0)[: size // 2]
    autocorrelation = autocorrelation / (autocorrelation[0] + 1e-6)
    lags = np.arange(len(autocorrelation)) / ENVELOPE_RATE
    clarity = autocorrelation[(lags >= 0.25) & (lags <= _BEAT_SECONDS[-1])].max(axis=0)
    deviation = onsets.std(axis=0) + 1e-3
    return _joined(
        [
            clarity.mean(),
            clarity,
            _log(deviation),
            np.arcsinh(((onsets / deviation) ** 3).mean(axis=0)),
            _log(modulation),
            _around(_BEAT_SECONDS, lags) @ np.maximum(autocorrelation.mean(axis=1), 0),
        ]
    )


def _harmony(spectrogram: Spectrogram) -> Floats:
    """Which intervals and chords sound, in whatever key, and how fast they change."""
    decibels = spectrogram.decibels()[:, BINS_PER_OCTAVE // 2 : -BINS_PER_OCTAVE]
    decibels = np.maximum(decibels, decibels.max(axis=1, keepdims=True) - 45)
    partials = np.maximum(
        decibels - scipy.ndimage.uniform_filter1d(decibels, BINS_PER_OCTAVE // 2 + 1, axis=1) - 2, 0
    )
    fine = partials.reshape(len(partials), -1, BINS_PER_OCTAVE).sum(axis=1)
    steps = BINS_PER_OCTAVE // 12
    tunings = fine.reshape(-1, steps).sum(axis=0) + 1e-6
    tuning = (int(tunings.argmax()) + steps // 2) % steps - steps // 2
    chroma = np.roll(scipy.ndimage.uniform_filter1d(fine, 3, axis=1, mode="wrap"), -tuning, axis=1)[
        :, ::steps
    ]
    chroma = scipy.ndimage.uniform_filter1d(chroma, 3, axis=0) + 1e-3
    chroma /= np.linalg.norm(chroma, axis=1, keepdims=True)

    # A transposition turns only the phases of the chroma's Fourier transform.
    intervals, scale = np.abs(scipy.fft.rfft(chroma))[:, 1:], scipy.fft.rfft(chroma.mean(axis=0))
    fits = (chroma @ _chord_templates()).reshape(len(chroma), len(_CHORDS), 12).max(axis=2)
    changes = [1 - (chroma * np.roll(chroma, lag, axis=0)).sum(axis=1).mean() for lag in (2, 5, 11, 22)]
    return _joined(
        [
            fits.max(axis=1).mean(),
            (fits - fits.mean(axis=1, keepdims=True)).mean(axis=0),
            intervals.mean(axis=0),
            intervals.std(axis=0),
            np.abs(scale[1:]),
            [scale[5].real, scale[5].imag],  # The key's place on the circle of fifths.
            _log(np.array(changes)),
            _log(tunings.max() / tunings.mean() - 1),
        ]
    )


def _dynamics(levels: np.ndarray) -> Floats:
    """How far, and over what times, the loudness moves."""
    blocks = (Spectrogram(levels[start : start + 4096]) for start in range(0, len(levels), 4096))
    power = np.concatenate([(block.magnitudes() ** 2) @ bin_frequencies() for block in blocks])
    loudness = [
        10
        * np.log10(
            scipy.ndimage.uniform_filter1d(power.astype(np.float64), round(seconds * FRAME_RATE)) + 1e-12
        )
        for seconds in (0.5, 1.5, 4)
    ]
    ranges = [np.diff(np.percentile(curve, [5, 25, 75, 95])) for curve in loudness]
    swells = [np.std(fast - slow) for fast, slow in pairwise(loudness)]
    return _joined([np.log(_joined([ranges[1].sum(), *ranges, swells]) + 0.3)])


def _around(centres: np.ndarray, axis: np.ndarray) -> Floats:
    """Weights (centres, axis) that average around each of the geometrically spaced `centres`."""
    distances = np.log((axis + 1e-9) / centres[:, np.newaxis]) / np.log(centres[1] / centres[0])
    weights = np.exp(-(distances**2)) + 1e-12
    return np.asarray(weights / weights.sum(axis=1, keepdims=True), np.float32)


@cache
def _timbre_bands() -> Floats:
    return triangles(bin_frequencies(), 26)


@cache
def _chord_templates() -> Floats:
    chords = [
        np.isin((np.arange(12) - root) % 12, chord) / len(chord) ** 0.5
        for chord in _CHORDS
        for root in range(12)
    ]
    return np.array(chords, np.float32).T


def _log(values: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(values, 0) + 1e-2), np.float32)


def _joined(parts: Iterable[object]) -> Floats:
    return np.concatenate([np.ravel(np.asarray(part, np.float32)) for part in parts])
