"""The textbook features of a file, defined as in librosa at 22,050 Hz but computed as it streams by."""

from functools import cache
from typing import BinaryIO

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from core.arrays import Doubles, Floats
from core.decoding import decode
from core.framing import Framer
from core.limits import Limits
from core.listening import check_heard
from core.mels import mel_bank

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
_TEMPO_FRAMES = int(8 * RATE / HOP_SAMPLES)
_USUAL_BPM, _FASTEST_BPM = 120, 320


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
    check_heard(samples / RATE, is_silent=loudest < _SILENT_RMS)

    cepstral, fluxes, floor = _Moments(), [], float(max(batch.max() for batch in mels)) - _RANGE_DB
    previous = np.maximum(mels[0][:1].astype(np.float32), floor)
    for batch in mels:
        levels = np.maximum(batch.astype(np.float32), floor)
        cepstra = scipy.fft.dct(levels, norm="ortho")
        fluxes.append(np.maximum(np.diff(levels, axis=0, prepend=previous), 0).mean(axis=1))
        cepstral.push({f"mfcc{number}": cepstra[:, number] for number in range(MFCCS)})
        spectral.push({"flux": fluxes[-1]})
        previous = levels[-1:]
    return cepstral.summary() | spectral.summary() | {"tempo": _tempo(np.concatenate(fluxes))}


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


def _tempo(flux: Floats) -> float:
    """The lag at which attacks recur most, with a preference for those within an octave of the usual."""
    window = np.hanning(_TEMPO_FRAMES + 1)[:-1]
    stretches = sliding_window_view(np.pad(flux, _TEMPO_FRAMES // 2), _TEMPO_FRAMES)[:: 1 + len(flux) // 2000]
    recurrence = scipy.fft.irfft(np.abs(scipy.fft.rfft(stretches * window, 2 * _TEMPO_FRAMES)) ** 2)[
        :, :_TEMPO_FRAMES
    ]
    strength = np.maximum(recurrence[:, 1:] / (recurrence[:, :1] + _TINY), 0).mean(axis=0)
    bpm = 60 * RATE / HOP_SAMPLES / np.arange(1, _TEMPO_FRAMES)
    worth = np.log1p(1e6 * strength) - np.log2(bpm / _USUAL_BPM) ** 2 / 2
    return float(bpm[np.where(bpm < _FASTEST_BPM, worth, -np.inf).argmax()])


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
