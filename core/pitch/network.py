"""A small convolutional network from the pitch table to a few numbers for each pitch class.

It first looks at each pitch with its harmonics, then folds the octaves, and from there on treats the
twelve pitch classes as a circle. So what it learns in one key it knows in all twelve.
`training.pitch_network` is the same network in PyTorch.
"""

from collections.abc import Mapping

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.pitch.table import LOWEST_PITCH, SEMITONES

# In semitones: a pitch's harmonics, the notes that it may be a harmonic of, and its neighbours.
RELATIVES = (-28, -24, -19, -12, -1, 0, 1, 12, 19, 24, 28, 31, 34)
LOWEST_NOTE = 28  # A bass guitar's low E. Under the spectrogram's range, its harmonics speak for it.
OCTAVES = 5
DILATIONS = (1, 2, 4, 8, 1, 3)
REACH_STEPS = 1 + sum(DILATIONS)


def relative_places() -> Integers:
    """For each note, where its relatives are in the pitch table. `SEMITONES` stands for none."""
    places = np.arange(12 * OCTAVES)[:, np.newaxis] + LOWEST_NOTE - LOWEST_PITCH + RELATIVES
    return np.where((places >= 0) & (places < SEMITONES), places, SEMITONES)


def fourier_basis() -> Floats:
    """An orthonormal basis of the twelve pitch classes. Its rows pair up, and a rotation mixes no two pairs.

    So there a convolution around the circle is six small matrices, which take a sixth of the work.
    """
    turns = np.arange(12) * np.pi / 6
    waves = [wave(cycles * turns) for cycles in range(1, 6) for wave in (np.cos, np.sin)]
    basis = np.array([np.ones(12), np.cos(6 * turns), *waves], np.float32)
    unit: Floats = basis / np.linalg.norm(basis, axis=1, keepdims=True)
    return unit


def rotation_blocks() -> Floats:
    """What a rotation by each interval does within each pair, shaped (6, 2, 2, 12)."""
    pairs = fourier_basis().reshape(6, 2, 12)
    rotated = [np.roll(pairs, interval, axis=2) for interval in range(12)]
    return np.asarray(np.einsum("gap,dgbp->gabd", pairs, rotated), np.float32)


class PitchNetwork:
    def __init__(self, layers: Mapping[str, Floats]) -> None:
        self._layers = layers
        self._basis = fourier_basis()
        self._circles = [_in_fourier_basis(layers[f"circles.{block}"]) for block in range(len(DILATIONS))]

    def states(self, table: Floats) -> Floats:
        """Shaped (steps, 12, width)."""
        steps = len(table)
        stacked = np.pad(table, ((0, 0), (0, 1), (0, 0))).take(relative_places().ravel(), axis=1)
        notes = self.linear("harmonics", stacked.reshape(steps, 12 * OCTAVES, -1), self._layers["register"])
        notes = _relu(self._over_time("steadiness", _relu(notes), 1))
        by_class = notes.reshape(steps, OCTAVES, 12, -1).swapaxes(1, 2).reshape(steps, 12, -1)
        state = np.roll(self.linear("octaves", by_class), LOWEST_NOTE % 12, axis=1)
        for block, (dilation, circle) in enumerate(zip(DILATIONS, self._circles, strict=True)):
            pairs = (self._basis @ _normal(state)).reshape(steps, 6, -1).swapaxes(0, 1) @ circle
            mixed = _relu(self._basis.T @ pairs.swapaxes(0, 1).reshape(state.shape))
            state += self._over_time(f"times.{block}", mixed, dilation)
        return _normal(state)

    def linear(self, name: str, values: Floats, offsets: Floats | float = 0) -> Floats:
        outputs = _product(values, self._layers[f"{name}.weight"])
        # Along a whole step at once, because NumPy is slow over short rows.
        outputs += np.broadcast_to(self._layers[f"{name}.bias"] + offsets, outputs.shape[1:]).copy()
        return outputs

    def _over_time(self, name: str, values: Floats, steps: int) -> Floats:
        """The layer over each step with its two neighbours."""
        before, own, after = np.hsplit(self._layers[f"{name}.weight"], 3)
        outputs = _product(values, own)
        outputs[steps:] += _product(values[:-steps], before)
        outputs[:-steps] += _product(values[steps:], after)
        outputs += np.broadcast_to(self._layers[f"{name}.bias"], outputs.shape[1:]).copy()
        return outputs


def _product(values: Floats, weights: Floats) -> Floats:
    flat: Floats = values.reshape(-1, values.shape[-1]) @ weights.T
    return flat.reshape(*values.shape[:-1], len(weights))


def _in_fourier_basis(kernel: Floats) -> Floats:
    blocks: Floats = np.einsum("gabd,dio->gaibo", rotation_blocks(), kernel)
    return blocks.reshape(6, 2 * kernel.shape[1], -1)


def _relu(values: Floats) -> Floats:
    values *= values > 0
    return values


def _normal(state: Floats) -> Floats:
    flat = state.reshape(len(state), -1)
    centred = flat - flat.mean(axis=1, keepdims=True)
    centred /= np.sqrt(np.vecdot(centred, centred) / flat.shape[1] + np.float32(1e-5))[:, np.newaxis]
    normal: Floats = centred.reshape(state.shape)
    return normal
