"""Each chord's log probability at each step of a pitch table."""

from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.pitch.network import PitchNetwork
from gigprint.core.weights import weights


class Network(PitchNetwork):
    def __call__(self, table: Floats) -> Floats:
        """Shaped (steps, `STATES`)."""
        scores = self.linear("qualities", self.states(table))
        logits = np.column_stack([scores[..., :-1].reshape(len(table), -1), scores[..., -1].mean(axis=1)])
        return np.asarray(scipy.special.log_softmax(logits, axis=1), np.float32)


@cache
def shipped_network() -> Network:
    return Network(weights("chords"))
