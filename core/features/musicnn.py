"""The forward pass of musicnn (Jordi Pons, Universitat Pompeu Fabra), in NumPy.

It learned to tag the Million Song Dataset, and its last hidden layer describes three seconds of music.
"""

from functools import cache

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.mel import mel_bank
from gigprint.core.weights import weights

EMBEDDING_SIZE = 200
FRONT_LAYERS = ("narrow", "wide", "long", "medium", "short")
MIDDLE_LAYERS = ("first", "second", "third")

_RATE = 16_000
_WINDOW_SAMPLES, _HOP_SAMPLES = 512, 256
_MELS = 96
_HEARD_MELS = 88  # Those above are empty, and one of them stands for all.
_FRAMES = 187
_RMS = 0.12
# The front layers are nine tenths of the work, and change little from one frame to the next.
_FRONT_STRIDE = 5


def embed(patches: Floats) -> Floats:
    """The mean of that layer over samples shaped (patches, three seconds), whatever their gain."""
    model = weights("musicnn")
    gain = _RMS / (patches.std() + 1e-9)
    pooled = np.array([_pooled(_log_mels(patch * gain), model) for patch in patches])
    hidden = _activated(_normalised(pooled, model, "pooled") @ model["dense.kernel"], model, "dense")
    return np.asarray(hidden.mean(axis=0), np.float32)


def _pooled(mels: Floats, model: dict[str, Floats]) -> Floats:
    mels = _normalised(mels, model, "input")
    front = np.hstack([_front(mels, model, name) for name in FRONT_LAYERS])
    layers = [np.repeat(front, _FRONT_STRIDE, axis=0)[:_FRAMES]]
    for name in MIDDLE_LAYERS:
        kernel, is_first = model[f"{name}.kernel"], len(layers) == 1
        # Each tap's answers, of which those to the front's repeated frames need computing only once.
        answers = np.repeat(front @ kernel, _FRONT_STRIDE, axis=1) if is_first else layers[-1] @ kernel
        padded = np.pad(answers[:, :_FRAMES], ((0, 0), (len(kernel) // 2,) * 2, (0, 0)))
        total = np.sum([padded[tap, tap : tap + _FRAMES] for tap in range(len(kernel))], axis=0)
        layers.append(_activated(total, model, name) + (0 if is_first else layers[-1]))
    return np.hstack([np.column_stack([layer.max(axis=0), layer.mean(axis=0)]).ravel() for layer in layers])


def _front(mels: Floats, model: dict[str, Floats], name: str) -> Floats:
    """Each filter's strongest answer anywhere in frequency."""
    kernel, signs = _signed_kernel(name)
    height, width, _ = kernel.shape
    padded = np.pad(mels, (((height - 1) // 2, height // 2), (0, 0)))
    if width == 1:
        contexts = sliding_window_view(padded[:, :_HEARD_MELS], height, axis=0)[1::_FRONT_STRIDE]
        strongest = (contexts @ kernel[:, 0]).max(axis=1)
    else:
        # A correlation along frequency is a product of Fourier transforms, at a third of the work.
        by_wave, inverse = _fourier_kernel(name)
        waves = sliding_window_view(scipy.fft.rfft(padded).T, height, axis=1)[:, 1::_FRONT_STRIDE]
        products = waves.copy().view(np.float32)[:, np.newaxis] @ by_wave
        strongest = (inverse @ products.reshape(inverse.shape[1], -1)).max(axis=0).reshape(-1, len(signs))
    # The activation keeps or reverses order, so it may follow the pooling, on far fewer values.
    return _activated(strongest * signs, model, name)


@cache
def _signed_kernel(name: str) -> tuple[Floats, Floats]:
    signs, kernel = np.sign(weights("musicnn")[f"{name}.scale"]), weights("musicnn")[f"{name}.kernel"]
    return kernel.reshape(*kernel.shape[:2], -1) * signs, signs


@cache
def _fourier_kernel(name: str) -> tuple[Floats, Floats]:
    """Real matrices: each wave's complex product with the filters, and the way back to places."""
    kernel, _ = _signed_kernel(name)
    spectra = np.fft.rfft(kernel, _MELS, axis=1).swapaxes(0, 1)
    real, imaginary = spectra.real, spectra.imag
    by_wave = np.stack([np.stack(pair, axis=2) for pair in ((real, imaginary), (-imaginary, real))], axis=1)
    units = np.eye(2 * len(spectra)).view(complex)
    inverse = np.fft.irfft(units, _MELS)[:, : _MELS - kernel.shape[1] + 1].T
    return by_wave.reshape(len(spectra), 2, -1, kernel.shape[2]).astype(np.float32), inverse.astype(
        np.float32
    )


def _activated(values: Floats, model: dict[str, Floats], name: str) -> Floats:
    return _normalised(np.maximum(values + model[f"{name}.bias"], 0), model, name)


def _normalised(values: Floats, model: dict[str, Floats], name: str) -> Floats:
    return values * model[f"{name}.scale"] + model[f"{name}.shift"]


def _log_mels(patch: Floats) -> Floats:
    """The bands above 5.5 kHz stay empty, so the network cannot tell collections by their treble."""
    samples = scipy.fft.irfft(scipy.fft.rfft(patch), 3 * _RATE) * np.float32(_RATE / SAMPLE_RATE)
    frames = sliding_window_view(np.pad(samples, (0, _HOP_SAMPLES)), _WINDOW_SAMPLES)[::_HOP_SAMPLES]
    spectrum = scipy.fft.rfft(frames * np.hanning(_WINDOW_SAMPLES + 1)[:-1].astype(np.float32))
    mels: Floats = np.log10(
        10_000 * (spectrum.real**2 + spectrum.imag**2) @ mel_bank(_RATE, _WINDOW_SAMPLES, _MELS) + 1
    )
    return mels
