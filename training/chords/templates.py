"""The baseline: fold the peaks into twelve pitch classes, and compare them with each chord's."""

from functools import cache

import numpy as np
from scipy.special import log_softmax

from gigprint.core.arrays import Floats
from gigprint.core.notation.vocabulary import CHORDS, Quality
from gigprint.core.pitch.table import chroma

_HARMONICS = {0: 1 + 0.6 + 0.6**3, 7: 0.6**2, 4: 0.6**4}  # The first five, by semitones above the note.
_SHARPNESS = 20
_RARE_CHORD_COST = 0.04
_NO_CHORD_LIKENESS = 0.6


def template_scores(table: Floats) -> Floats:
    """Log probabilities, shaped (steps, `STATES`)."""
    heard = chroma(table)[:, 12:]
    similarity = heard @ _templates().T / (np.linalg.norm(heard, axis=1, keepdims=True) + 0.1)
    similarity -= [_RARE_CHORD_COST * (c.quality not in (Quality.MAJOR, Quality.MINOR)) for c in CHORDS]
    scores = _SHARPNESS * np.pad(similarity, ((0, 0), (0, 1)), constant_values=_NO_CHORD_LIKENESS)
    return np.asarray(log_softmax(scores, axis=1), np.float32)


@cache
def _templates() -> Floats:
    notes = np.array([np.eye(12)[list(chord.pitch_classes)].sum(axis=0) for chord in CHORDS])
    sounding = sum(level * np.roll(notes, step, axis=1) for step, level in _HARMONICS.items())
    return np.asarray(sounding / np.linalg.norm(sounding, axis=1, keepdims=True), np.float32)
