"""What is played at each step of a pitch table: the chord, its bass note, and the notes in it."""

from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.notation.vocabulary import STATES
from gigprint.core.pitch.network import PitchNetwork
from gigprint.core.weights import weights

CHORD_COLUMNS = slice(0, len(STATES))
BASS_COLUMNS = slice(len(STATES), len(STATES) + 12)
NOTE_COLUMNS = slice(len(STATES) + 12, len(STATES) + 24)


class Network(PitchNetwork):
    def __call__(self, table: Floats) -> Floats:
        """A row of those probabilities for each step."""
        states = self.states(table)
        scores, notes = self.linear("qualities", states), self.linear("notes", states)
        logits = np.column_stack([scores[..., :-1].reshape(len(table), -1), scores[..., -1].mean(axis=1)])
        chords, bass = scipy.special.softmax(logits, axis=1), scipy.special.softmax(notes[..., 0], axis=1)
        return np.hstack([chords, bass, scipy.special.expit(notes[..., 1])], dtype=np.float32)


@cache
def shipped_network() -> Network:
    return Network(weights("chords"))
