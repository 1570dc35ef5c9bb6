"""Where a song changes its key, from which key signature its chords fit."""

from functools import cache
from itertools import pairwise

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.chords.key import key_of
from gigprint.core.dsp.viterbi import best_path
from gigprint.core.notation.spelling import Key
from gigprint.core.notation.vocabulary import CHORDS, NO_CHORD
from gigprint.core.pitch.table import STEP_RATE

# In seconds of chords that are foreign to the old key and at home in the new one.
_CHANGE_COST = 8
_SHORTEST_SECONDS = 15  # A shorter stay is a detour.


def keys_in(outputs: Floats, chroma: Floats) -> list[tuple[int, Key]]:
    """Each key with the step at which it begins. The first begins at 0."""
    fits = outputs[:, :NO_CHORD] @ _chords_by_signature() / np.float32(STEP_RATE)
    signatures = best_path(fits, np.full((len(fits), 1), _CHANGE_COST, np.float32))
    edges = [0, *(np.flatnonzero(np.diff(signatures)) + 1).tolist(), len(fits)]
    stays = [slice(*pair) for pair in pairwise(edges) if pair[1] - pair[0] >= _SHORTEST_SECONDS * STEP_RATE]
    keys: list[tuple[int, Key]] = []
    for stay in stays:
        key = key_of(outputs[stay], chroma[stay])
        if not keys:
            keys.append((0, key))
        elif _is_far(before := keys[-1][1], key):
            # A song that moves this far nearly always keeps its mode, and relative keys are easily confused.
            keys.append((stay.start, Key((key.tonic + 3 * (key.minor - before.minor)) % 12, before.minor)))
    return keys if len(keys) > 1 else [(0, key_of(outputs, chroma))]


def _is_far(one: Key, other: Key) -> bool:
    """The estimate of one key often wavers between it, its relative, its neighbours and its other mode."""
    return one.tonic != other.tonic and len(one.scale & other.scale) < 6


@cache
def _chords_by_signature() -> Floats:
    scales = [Key(tonic, minor=False).scale for tonic in range(12)]
    return np.array([[scale >= set(c.triad.pitch_classes) for scale in scales] for c in CHORDS], np.float32)
