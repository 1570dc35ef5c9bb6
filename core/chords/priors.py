"""Weigh the network's chords by the bass that it hears, and by how often each kind is played."""

from functools import cache

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.chords.network import BASS_COLUMNS
from gigprint.core.notation.vocabulary import CHORDS, NO_CHORD, Quality

# The odds of a bass note that is the root, another note of the chord, or foreign to it.
_ON_ROOT, _INVERTED, _FOREIGN = 1, 0.35, 0.05
_BASS_EXPONENT = 0.3  # The network's chords have taken the bass into account already.
# The training examples have more sevenths and rare chords than music has.
_SEVENTHS = (Quality.SEVENTH, Quality.MAJOR_SEVENTH, Quality.MINOR_SEVENTH)
_ODDS = {Quality.MAJOR: 1, Quality.MINOR: 1} | dict.fromkeys(_SEVENTHS, 0.8)
_RARE_ODDS = 0.5


def with_priors(outputs: Floats) -> Floats:
    """The probability of no chord stays as it is."""
    steps = outputs.copy()
    by_bass, by_quality = _odds()
    chords = steps[:, :NO_CHORD] * (steps[:, BASS_COLUMNS] @ by_bass) ** _BASS_EXPONENT * by_quality
    steps[:, :NO_CHORD] = chords * ((1 - steps[:, NO_CHORD]) / (chords.sum(axis=1) + 1e-12))[:, np.newaxis]
    return steps


@cache
def _odds() -> tuple[Floats, Floats]:
    by_bass = np.full((12, len(CHORDS)), _FOREIGN, np.float32)
    for column, chord in enumerate(CHORDS):
        by_bass[list(chord.pitch_classes), column] = _INVERTED
        by_bass[chord.root, column] = _ON_ROOT
    return by_bass, np.array([_ODDS.get(chord.quality, _RARE_ODDS) for chord in CHORDS], np.float32)
