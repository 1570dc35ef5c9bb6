"""Where the fingers go on a ukulele tuned G C E A."""

from functools import cache

from gigprint.core.notation.fretboard import Fingering, easiest_shape
from gigprint.core.notation.vocabulary import Chord

STRINGS = (67, 60, 64, 69)


@cache
def fingering(chord: Chord) -> Fingering:
    """It has no bass string, so an inversion takes the shape of its chord."""
    return easiest_shape(chord, STRINGS, with_bass=False)
