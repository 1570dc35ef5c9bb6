"""What the network's vocabulary lacks: bass notes, sixths and power chords, each only on clear evidence."""

from gigprint.core.arrays import Floats
from gigprint.core.notation.vocabulary import Chord, Quality

_LEAST_BASS = 0.45
_LEAST_SIXTH = 0.7
# Of the weaker of the root and the fifth. The network hears through distortion, whose overtones hold a
# third. But it supplies one that the key implies, so it gets more leeway where the spectrum has none.
_MOST_THIRD, _MOST_SILENT_THIRD, _SILENT = 0.5, 0.75, 0.05

# With another bass, the other chords have other names, or are too rare to be believed.
_INVERTIBLE = (Quality.MAJOR, Quality.MINOR, Quality.SEVENTH, Quality.MAJOR_SEVENTH, Quality.MINOR_SEVENTH)
# Am7 over C is C6.
_OVER_THE_THIRD = {Quality.MINOR_SEVENTH: Quality.SIXTH, Quality.HALF_DIMINISHED: Quality.MINOR_SIXTH}
_WITH_A_SIXTH = {Quality.MAJOR: Quality.SIXTH, Quality.MINOR: Quality.MINOR_SIXTH}


def variant_of(chord: Chord, bass: Floats, notes: Floats, chroma: Floats) -> Chord:
    """From each pitch class's probability of being the bass and of being played, and its level."""
    root, quality = chord.root, chord.quality
    lowest, above = (int(bass.argmax()) - root) % 12, [*notes[root:], *notes[:root]]
    if lowest in quality.intervals[1:] and bass.max() >= _LEAST_BASS:
        if lowest == 3 and quality in _OVER_THE_THIRD:
            return Chord((root + 3) % 12, _OVER_THE_THIRD[quality])
        return Chord(root, quality, lowest) if quality in _INVERTIBLE else chord
    if lowest == 0 and quality in _WITH_A_SIXTH:
        if above[9] >= _LEAST_SIXTH:
            return Chord(root, _WITH_A_SIXTH[quality])
        levels = [*chroma[root:], *chroma[:root]]
        most = _MOST_SILENT_THIRD if max(levels[3:5]) < _SILENT * min(levels[0], levels[7]) else _MOST_THIRD
        if above[3] + above[4] < most * min(above[0], above[7]):
            return Chord(root, Quality.POWER)
    return chord
