"""What the network's vocabulary lacks: bass notes, sixths and power chords, each only on clear evidence."""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.notation.vocabulary import CHORDS, Chord, Quality
from gigprint.core.pitch.table import IN_TUNE, LOWEST_PITCH

_HIGHEST_BASS = 57  # A MIDI number.
_BASS_NOTES = _HIGHEST_BASS - LOWEST_PITCH + 1
_FOLDING = np.eye(12, dtype=np.float32)[(LOWEST_PITCH + np.arange(_BASS_NOTES)) % 12]

_LEAST_BASS_SHARE = 0.65
_MOST_ROOT_SHARE = 0.08
_LEAST_SIXTH, _MOST_SIXTH = 0.7, 1.4  # Of the mean of the triad's notes. A louder one is the melody.
_MOST_THIRD = 0.05  # Of the weaker of the root and the fifth.
# A singer's note looks like a sixth, and a quiet third like none. So the network must be in doubt too.
_DOUBT_FOR_SIXTH, _DOUBT_FOR_POWER = 0.04, 0.15

# With another bass, the other chords have other names, or are too rare to be believed.
_INVERTIBLE = (Quality.MAJOR, Quality.MINOR, Quality.SEVENTH, Quality.MAJOR_SEVENTH, Quality.MINOR_SEVENTH)
# Am7 over C is C6.
_OVER_THE_THIRD = {Quality.MINOR_SEVENTH: Quality.SIXTH, Quality.HALF_DIMINISHED: Quality.MINOR_SIXTH}
_WITH_A_SIXTH = {Quality.MAJOR: Quality.SIXTH, Quality.MINOR: Quality.MINOR_SIXTH}


def bass_chroma(table: Floats) -> Floats:
    """The pitch class of the lowest clear note, shaped (steps, 12). A note masks those above it."""
    levels = np.expm1(2 * table[:, : _BASS_NOTES + 1, -2])
    below = np.pad(levels[:, :-2], ((0, 0), (1, 0)))
    is_peak = (levels[:, :-1] >= below) & (levels[:, :-1] > levels[:, 1:])
    peaks = levels[:, :-1] * is_peak * (table[:, :_BASS_NOTES, IN_TUNE] > np.log(2.3))
    strongest = peaks.max(axis=1, keepdims=True)
    clear = np.minimum(2 * peaks / (strongest + 1e-6), 1) ** 2
    unmasked = np.cumprod(np.pad(1 - clear[:, :-1], ((0, 0), (1, 0)), constant_values=1), axis=1)
    folded: Floats = (clear * unmasked * np.sqrt(strongest)) @ _FOLDING
    return folded


def variant_of(chord: Chord, bass: Floats, treble: Floats, probabilities: Floats) -> Chord:
    """`bass` and `treble` say how much each pitch class is heard while the chord lasts."""

    def doubt(*rivals: tuple[int, Quality]) -> float:
        states = [CHORDS.index(Chord((chord.root + step) % 12, quality)) for step, quality in rivals]
        return float(probabilities[states].sum())

    bass, treble = np.roll(bass / (bass.sum() + 1e-6), -chord.root), np.roll(treble, -chord.root)
    lowest, quality = int(bass.argmax()), chord.quality
    if lowest in quality.intervals[1:] and bass[lowest] >= _LEAST_BASS_SHARE and bass[0] <= _MOST_ROOT_SHARE:
        if lowest == 3 and quality in _OVER_THE_THIRD:
            return Chord((chord.root + 3) % 12, _OVER_THE_THIRD[quality])
        return Chord(chord.root, quality, lowest) if quality in _INVERTIBLE else chord
    if lowest == 0 and quality in _WITH_A_SIXTH:
        same_notes = Quality.MINOR_SEVENTH if quality is Quality.MAJOR else Quality.HALF_DIMINISHED
        other_mode = Quality.MINOR if quality is Quality.MAJOR else Quality.MAJOR
        sixth = treble[9] / (treble[list(quality.intervals)].mean() + 1e-6)
        if _LEAST_SIXTH < sixth < _MOST_SIXTH and doubt((9, same_notes)) >= _DOUBT_FOR_SIXTH:
            return Chord(chord.root, _WITH_A_SIXTH[quality])
        lacks_third = treble[3:5].max() < _MOST_THIRD * treble[[0, 7]].min()
        if lacks_third and doubt((0, other_mode), (0, Quality.SUS2), (0, Quality.SUS4)) >= _DOUBT_FOR_POWER:
            return Chord(chord.root, Quality.POWER)
    return chord
