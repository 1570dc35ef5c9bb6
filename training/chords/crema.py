"""Run crema, the chord model of McFee and Bello (2017), from its published weights and without Keras.

It learned from 1,217 records that people annotated, and so knows what a musician would write down.
"""

from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

import h5py
import librosa
import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import HOP_SAMPLES
from gigprint.core.notation.vocabulary import BASIC_QUALITIES, NO_CHORD, STATES

_LOWEST_HZ, _BINS, _BINS_PER_SEMITONE = 32.703, 216, 3
_OCTAVE = 12 * _BINS_PER_SEMITONE
_TRANSPOSITIONS = (-2, -1, 0, 1, 2)  # It errs differently in each key.
_ROOTS = ("C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B")
_BASIC = {quality.harte: number for number, quality in enumerate(BASIC_QUALITIES)}
_QUALITIES = _BASIC | {"maj6": _BASIC["maj"], "min6": _BASIC["min"], "minmaj7": _BASIC["min"]}


class Opinion(NamedTuple):
    """Probabilities, with a row for each frame of the spectrogram."""

    chords: Floats
    bass: Floats
    notes: Floats


class Crema:
    def __init__(self, wheel: Path) -> None:
        with ZipFile(wheel).open("crema/models/chord/model.h5") as file, h5py.File(file) as model:
            names: list[str] = []
            model["model_weights"].visit(names.append)
            self._weights = {
                name.split("/", 1)[1].removesuffix(":0"): model["model_weights"][name][()]
                for name in names
                if name.endswith(":0")
            }

    def __call__(self, samples: Floats, cents: float) -> Opinion:
        margin = _BINS_PER_SEMITONE * max(_TRANSPOSITIONS)
        transform = librosa.cqt(
            samples,
            sr=SAMPLE_RATE,
            hop_length=HOP_SAMPLES,
            fmin=_LOWEST_HZ * 2 ** (cents / 1200 - margin / _OCTAVE),
            n_bins=_BINS + _OCTAVE + 2 * margin,
            bins_per_octave=_OCTAVE,
        )
        decibels = librosa.amplitude_to_db(np.abs(transform.T), ref=np.max)
        starts = [margin + _BINS_PER_SEMITONE * semitones for semitones in _TRANSPOSITIONS]
        harmonics = [[decibels[:, start + up :][:, :_BINS] for up in (0, _OCTAVE)] for start in starts]
        tags, bass, notes = self._outputs(np.array(harmonics).transpose(0, 2, 3, 1))
        states = tags @ _states_by_tag()
        chords = np.column_stack(
            [_moved_back(states[..., :NO_CHORD]), states[..., NO_CHORD].mean(axis=0)],
        )
        return Opinion(chords / chords.sum(axis=1, keepdims=True), _moved_back(bass), _moved_back(notes))

    def _outputs(self, spectra: Floats) -> tuple[Floats, Floats, Floats]:
        """From (transpositions, frames, bins, harmonics)."""
        spectra, kernel = self._normalised(1, spectra), self._weights["conv2d_1/kernel"]
        peaks = self._weights["conv2d_1/bias"] + sum(
            scipy.ndimage.correlate(spectra[..., n], kernel[np.newaxis, :, :, n, 0], mode="constant")
            for n in range(2)
        )
        state = self._normalised(2, peaks.clip(0)) @ self._weights["conv2d_2/kernel"][0, :, 0]
        state = self._recurrent(1, self._normalised(3, (state + self._weights["conv2d_2/bias"]).clip(0)))
        state = self._recurrent(2, self._normalised(4, state))
        notes = scipy.special.expit(self._dense("chord_pitch", state))
        root, bass = (scipy.special.softmax(self._dense(f"chord_{n}", state), -1) for n in ("root", "bass"))
        tags = self._dense("chord_tag", self._normalised(5, np.concatenate([state, notes, root, bass], -1)))
        return scipy.special.softmax(tags, -1), bass[..., :12], notes

    def _dense(self, name: str, values: Floats) -> Floats:
        return np.asarray(values @ self._weights[f"{name}/kernel"] + self._weights[f"{name}/bias"])

    def _normalised(self, number: int, values: Floats) -> Floats:
        mean, variance, scale, offset = (
            self._weights[f"batch_normalization_{number}/{name}"]
            for name in ("moving_mean", "moving_variance", "gamma", "beta")
        )
        return np.asarray((values - mean) * (scale / np.sqrt(variance + 1e-3)) + offset)

    def _recurrent(self, number: int, values: Floats) -> Floats:
        """A bidirectional gated recurrent unit, with the hard sigmoid of Keras 2."""
        ahead, back = (f"bidirectional_{number}/{way}_gru_{number}" for way in ("forward", "backward"))
        inputs = np.array([self._dense(ahead, values), self._dense(back, values[:, ::-1])])
        kernel = np.array([self._weights[f"{name}/recurrent_kernel"] for name in (ahead, back)])
        width = kernel.shape[1]
        of_gates, of_state = kernel[..., :-width].copy(), kernel[..., -width:].copy()
        states = np.zeros((values.shape[1] + 1, 2, len(values), width), np.float32)
        for frame, state in enumerate(states[:-1]):
            gates = (0.2 * (inputs[:, :, frame, :-width] + state @ of_gates) + 0.5).clip(0, 1)
            fresh = np.tanh(inputs[:, :, frame, -width:] + (gates[..., width:] * state) @ of_state)
            states[frame + 1] = fresh + gates[..., :width] * (state - fresh)
        return np.concatenate([states[1:, 0], states[:0:-1, 1]], axis=-1).swapaxes(0, 1)


def _moved_back(outputs: Floats) -> Floats:
    """The mean over the transpositions, of columns that run through the twelve pitch classes."""
    moved = [
        np.roll(output, semitones * output.shape[1] // 12, axis=1)
        for output, semitones in zip(outputs, _TRANSPOSITIONS, strict=True)
    ]
    return np.asarray(np.mean(moved, axis=0))


def _states_by_tag() -> Floats:
    """Its tags are in alphabetical order. The last, X, is any chord that it has no name for."""
    states = {
        f"{root}:{quality}": pitch_class * len(BASIC_QUALITIES) + number
        for pitch_class, root in enumerate(_ROOTS)
        for quality, number in _QUALITIES.items()
    } | {"N": NO_CHORD}
    known = np.eye(len(STATES), dtype=np.float32)[[states[tag] for tag in sorted(states)]]
    return np.pad(known, ((0, 1), (0, 0)))
