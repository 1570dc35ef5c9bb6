"""A small convolutional network from the pitch table to a few numbers for each pitch class.

It first looks at each pitch with its harmonics, then folds the octaves, and from there on treats the
twelve pitch classes as a circle. So what it learns in one key it knows in all twelve.
`training.pitch_network` is the same network in PyTorch.
"""

from collections.abc import Mapping

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.jit import vectorised
from gigprint.core.pitch.table import CHANNELS, LOWEST_PITCH, SEMITONES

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
    """Matrix products do the layers, and one compiled pass does all that lies between two of them."""

    def __init__(self, layers: Mapping[str, Floats]) -> None:
        self._layers = layers
        self._basis = fourier_basis()
        self._places = relative_places().ravel()
        self._circles = [_in_fourier_basis(layers[f"circles.{block}"]) for block in range(len(DILATIONS))]

    def states(self, table: Floats) -> Floats:
        """Shaped (steps, 12, width)."""
        steps, layers = len(table), self._layers
        relatives = _gathered(np.ascontiguousarray(table), self._places).reshape(steps, 12 * OCTAVES, -1)
        notes = self.linear("harmonics", relatives, layers["register"])
        notes = self.linear("steadiness", _rectified_with_neighbours(notes, 1))
        state = self.linear("octaves", _rectified_by_class(notes))
        for block, (dilation, circle) in enumerate(zip(DILATIONS, self._circles, strict=True)):
            mixed = _from_pairs(_to_pairs(_normal(state), self._basis) @ circle, self._basis)
            state += self.linear(f"times.{block}", _rectified_with_neighbours(mixed, dilation))
        return _normal(state)

    def linear(self, name: str, values: Floats, offsets: Floats | float = 0) -> Floats:
        weights = self._layers[f"{name}.weight"]
        outputs: Floats = (values.reshape(-1, values.shape[-1]) @ weights.T).reshape(*values.shape[:-1], -1)
        # Along a whole step at once, because NumPy is slow over short rows.
        outputs += np.full(outputs.shape[1:], self._layers[f"{name}.bias"] + offsets, np.float32)
        return outputs


def _in_fourier_basis(kernel: Floats) -> Floats:
    blocks: Floats = np.einsum("gabd,dio->gaibo", rotation_blocks(), kernel)
    return blocks.reshape(6, 2 * kernel.shape[1], -1)


@vectorised
def _gathered(table: Floats, places: Integers) -> Floats:
    gathered = np.zeros((len(table), len(places), CHANNELS), np.float32)
    for step in range(len(table)):
        for n in range(len(places)):
            if 0 <= places[n] < SEMITONES:
                for channel in range(CHANNELS):
                    gathered[step, n, channel] = table[step, places[n], channel]
    return gathered


@vectorised
def _rectified_with_neighbours(values: Floats, dilation: int) -> Floats:
    """Each step's positive part between those of an earlier and a later step, for a convolution over time."""
    steps, rows, width = values.shape
    stacked = np.empty((steps, rows, 3, width), np.float32)
    for step in range(steps):
        for tap in range(3):
            other = step + (tap - 1) * dilation
            source, gain = values[other % steps], np.float32(1 if 0 <= other < steps else 0)
            for row in range(rows):
                for n in range(width):
                    stacked[step, row, tap, n] = gain * max(source[row, n], np.float32(0))
    return stacked.reshape(steps, rows, 3 * width)


@vectorised
def _rectified_by_class(notes: Floats) -> Floats:
    """The positive parts of each pitch class's octaves, side by side, from C up."""
    steps, _, width = notes.shape
    folded = np.empty((steps, 12, OCTAVES, width), np.float32)
    for step in range(steps):
        for note in range(12 * OCTAVES):
            for n in range(width):
                folded[step, (note + LOWEST_NOTE) % 12, note // 12, n] = max(
                    notes[step, note, n], np.float32(0)
                )
    return folded.reshape(steps, 12, OCTAVES * width)


@vectorised
def _to_pairs(state: Floats, basis: Floats) -> Floats:
    steps, _, width = state.shape
    pairs = np.empty((6, steps, 2, width), np.float32)
    for step in range(steps):
        for wave in range(12):
            for n in range(width):
                total = np.float32(0)
                for pitch in range(12):
                    total += basis[wave, pitch] * state[step, pitch, n]
                pairs[wave // 2, step, wave % 2, n] = total
    return pairs.reshape(6, steps, 2 * width)


@vectorised
def _from_pairs(pairs: Floats, basis: Floats) -> Floats:
    steps, width = pairs.shape[1], pairs.shape[2] // 2
    waves, state = pairs.reshape(6, steps, 2, width), np.empty((steps, 12, width), np.float32)
    for step in range(steps):
        for pitch in range(12):
            for n in range(width):
                total = np.float32(0)
                for wave in range(12):
                    total += basis[wave, pitch] * waves[wave // 2, step, wave % 2, n]
                state[step, pitch, n] = total
    return state


@vectorised
def _normal(state: Floats) -> Floats:
    """Each step with mean 0 and variance 1."""
    flat = state.reshape(len(state), -1)
    normal, size = np.empty_like(flat), flat.shape[1]
    for step in range(len(flat)):
        mean = variance = np.float32(0)
        for n in range(size):
            mean += flat[step, n]
        mean /= np.float32(size)
        for n in range(size):
            variance += (flat[step, n] - mean) ** 2
        scale = np.float32(1 / np.sqrt(variance / size + 1e-5))
        for n in range(size):
            normal[step, n] = (flat[step, n] - mean) * scale
    return normal.reshape(state.shape)
