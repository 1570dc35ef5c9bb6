"""The textbook features of a file, defined as in librosa at 22,050 Hz but computed as it streams by."""

from functools import cache
from typing import BinaryIO

import numpy as np
import scipy

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.audio.decoding import decode
from gigprint.core.audio.load import check_has_sound, load_sound
from gigprint.core.dsp.framing import Framer
from gigprint.core.dsp.mel import mel_bank
from gigprint.core.limits import Limits
from gigprint.core.rhythm.onsets import onset_curves
from gigprint.core.rhythm.tempo import tempo_of

RATE = 22_050
WINDOW_SAMPLES, HOP_SAMPLES = 2048, 512
MFCCS = 20

_HERTZ = scipy.fft.rfftfreq(WINDOW_SAMPLES, 1 / RATE)
_WINDOW = np.hanning(WINDOW_SAMPLES + 1)[:-1].astype(np.float32)
_PITCHES = ("c", "cs", "d", "ds", "e", "f", "fs", "g", "gs", "a", "as", "b")
_CONTRAST_EDGES_HZ = (0, 200, 400, 800, 1600, 3200, 6400, RATE)
_CONTRAST_SHARE = 0.02
_ROLLOFF_SHARE = 0.85
_RANGE_DB = 80
_TINY = 1e-10
_SILENT_RMS = 3e-5


class _Moments:
    def __init__(self) -> None:
        self._sums: dict[str, Doubles] = {}

    def push(self, curves: dict[str, np.ndarray]) -> None:
        for name, curve in curves.items():
            values = curve.astype(np.float64)
            self._sums[name] = self._sums.get(name, 0) + np.array(
                [len(values), values.sum(), values @ values]
            )

    def summary(self) -> dict[str, float]:
        summary = {}
        for name, (count, total, squares) in self._sums.items():
            mean = summary[f"{name}_mean"] = float(total / count)
            summary[f"{name}_std"] = float(max(0, squares / count - mean**2) ** 0.5)
        return summary


def features(file: BinaryIO, *, limits: Limits) -> dict[str, float]:
    framer, spectral, mels, samples, loudest = Framer(WINDOW_SAMPLES, HOP_SAMPLES), _Moments(), [], 0, 0.0

    def take(frames: Floats) -> float:
        magnitudes = np.abs(scipy.fft.rfft(frames * _WINDOW))
        spectral.push(curves := _curves(frames, magnitudes))
        # The floor depends on the loudest moment, so these wait for the end. Half floats let hours fit.
        mels.append(_decibels(magnitudes**2 @ mel_bank(RATE, WINDOW_SAMPLES, 128)).astype(np.float16))
        return float(curves["rms"].max())

    for block in decode(file, limits=limits, rate=RATE):
        samples += len(block)
        loudest = max([loudest, *map(take, framer.push(block))])
    loudest = max([loudest, *map(take, framer.finish())])
    check_has_sound(samples / RATE, is_silent=loudest < _SILENT_RMS)

    cepstral, floor = _Moments(), float(max(batch.max() for batch in mels)) - _RANGE_DB
    previous = np.maximum(mels[0][:1].astype(np.float32), floor)
    for batch in mels:
        levels = np.maximum(batch.astype(np.float32), floor)
        cepstra = scipy.fft.dct(levels, norm="ortho")
        cepstral.push({f"mfcc{number}": cepstra[:, number] for number in range(MFCCS)})
        spectral.push({"flux": np.maximum(np.diff(levels, axis=0, prepend=previous), 0).mean(axis=1)})
        previous = levels[-1:]
    bpm, _ = tempo_of(onset_curves(load_sound(file, limits=limits, allow_silence=True)))
    return cepstral.summary() | spectral.summary() | {"tempo": bpm}


def _curves(frames: Floats, magnitudes: Floats) -> dict[str, np.ndarray]:
    power = np.maximum(magnitudes**2, _TINY)
    chroma = magnitudes**2 @ _chroma_bank()
    chroma /= chroma.max(axis=1, keepdims=True) + _TINY**2
    shares = magnitudes / (magnitudes.sum(axis=1, keepdims=True) + _TINY**2)
    centroid = shares @ _HERTZ
    return {
        **{f"chroma_{pitch}": curve for pitch, curve in zip(_PITCHES, chroma.T, strict=True)},
        "centroid": centroid,
        "bandwidth": np.sqrt(np.maximum(shares @ _HERTZ**2 - centroid**2, 0)),
        "rolloff": _HERTZ[(shares.cumsum(axis=1) >= _ROLLOFF_SHARE).argmax(axis=1)],
        **{f"contrast{band}": _contrast(magnitudes, band) for band in range(len(_CONTRAST_EDGES_HZ) - 1)},
        "flatness": np.exp(np.log(power).mean(axis=1)) / power.mean(axis=1),
        "zero_crossing_rate": np.diff(frames < -_TINY).sum(axis=1) / WINDOW_SAMPLES,
        "rms": np.sqrt((frames**2).mean(axis=1)),
    }


def _contrast(magnitudes: Floats, band: int) -> Floats:
    """An octave's peaks over its valleys, after Jiang and others (2002)."""
    first, last = np.searchsorted(_HERTZ, _CONTRAST_EDGES_HZ[band : band + 2])
    first = max(0, first - 1)
    ranked = np.sort(magnitudes[:, first : last - (last < len(_HERTZ))])
    few = max(1, round(_CONTRAST_SHARE * (last - first)))
    return _decibels(ranked[:, -few:].mean(axis=1)) - _decibels(ranked[:, :few].mean(axis=1))


def _decibels(power: Floats) -> Floats:
    return np.asarray(10 * np.log10(np.maximum(power, _TINY)), np.float32)


@cache
def _chroma_bank() -> Floats:
    """A bell around each pitch class at A440, as wide as a bin is, and weighted towards the fifth octave."""
    semitones = 12 * np.log2(np.maximum(_HERTZ, _HERTZ[1] / 2**1.5) / 27.5)
    widths = np.maximum(np.diff(semitones, append=semitones[-1]), 1)[:, np.newaxis]
    distances = (semitones[:, np.newaxis] - 3 - np.arange(12) + 6) % 12 - 6
    bells = np.exp(-2 * (distances / widths) ** 2)
    emphasis = np.exp(-(((semitones / 12 - 5) / 2) ** 2) / 2) / np.linalg.norm(bells, axis=1)
    return np.asarray(bells * emphasis[:, np.newaxis], np.float32)
