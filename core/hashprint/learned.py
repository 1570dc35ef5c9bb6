"""Performance hashprints from a small network, which is equivariant to key.

Each of the twelve pitch classes gets the same five bits, so another key is a rotation of the code and
needs no second pass. Four more bits are the same in every key. docs/hashprint-model.md is its model card.
"""

import hashlib
from collections.abc import Mapping
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Integers
from gigprint.core.dsp.smoothing import mean_over_frames
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.pitch.blocks import scored
from gigprint.core.pitch.network import PitchNetwork
from gigprint.core.weights import weights

BITS_PER_PITCH_CLASS, KEYLESS_BITS = 5, 4
# What never changes fits too many songs, yet the scale is some evidence, so a part of it stays.
MEAN_STEPS, MEAN_SHARE = 41, 0.7


class HashprintNetwork(PitchNetwork):
    def __init__(self, layers: Mapping[str, Floats]) -> None:
        super().__init__({name: values.astype(np.float32) for name, values in layers.items()})
        self.digest = hashlib.sha256(b"".join(layers[name].tobytes() for name in sorted(layers))).digest()

    def respond(self, spectrogram: Spectrogram, cents: float) -> tuple[Floats, Floats]:
        """For a sound that is tuned `cents` above the standard: the responses, shaped (steps, 64), and
        the probability that the melody is on each pitch class, shaped (steps, 12).
        """
        [outputs] = scored(spectrogram, cents, self._outputs)
        raw, melody = np.hsplit(outputs, [-12])
        shares = np.repeat(np.array([MEAN_SHARE, 1], np.float32), [12 * BITS_PER_PITCH_CLASS, KEYLESS_BITS])
        return raw - shares * mean_over_frames(raw, MEAN_STEPS), melody

    def _outputs(self, table: Floats) -> Floats:
        states = self.states(table)
        values, labels = (self.linear(name, states).swapaxes(1, 2) for name in ("code", "labels"))
        means = values.mean(axis=2, keepdims=True)
        by_class = (values - means)[:, :BITS_PER_PITCH_CLASS].reshape(len(table), -1)
        with_silence = np.column_stack([labels[:, 0], labels[:, 1].mean(axis=1)])
        melody = scipy.special.softmax(with_silence, axis=1)[:, :12]
        return np.hstack([by_class, means[:, BITS_PER_PITCH_CLASS:, 0], melody])


@cache
def shipped_network() -> HashprintNetwork:
    return HashprintNetwork(weights("hashprints"))


@cache
def rotations() -> Integers:
    """Row `n` reorders the responses of a sound into those of the same sound `n` semitones lower."""
    by_class = np.arange(12 * BITS_PER_PITCH_CLASS).reshape(-1, 12)
    keyless = by_class.size + np.arange(KEYLESS_BITS)
    return np.array([[*np.roll(by_class, -roll, axis=1).ravel(), *keyless] for roll in range(12)])
