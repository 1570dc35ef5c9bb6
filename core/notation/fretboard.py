"""Chord shapes on a fretted instrument, and a search for those that no table holds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

from gigprint.core.notation.vocabulary import Chord

DIAGRAM_FRETS = 4

_FINGERS = 4
_HIGHEST_POSITION = 12
_LEAST_STRINGS = 4

Frets = tuple[int | None, ...]  # 0 is an open string, and None one that stays silent.


@dataclass(frozen=True)
class Fingering:
    strings: tuple[int, ...]  # The MIDI numbers of the open strings.
    frets: Frets
    fingers: tuple[int, ...]  # 1 is the index finger, and 0 none.

    @property
    def pitches(self) -> list[int]:
        return [note + fret for note, fret in zip(self.strings, self.frets, strict=True) if fret is not None]

    @property
    def pressed(self) -> list[int]:
        return [fret for fret in self.frets if fret]

    @property
    def top_fret(self) -> int:
        """The first that a diagram shows."""
        return 1 if max(self.pressed, default=0) <= DIAGRAM_FRETS else min(self.pressed)

    @property
    def barre(self) -> range:
        """The strings under the index finger, where it lies across several."""
        strings = [string for string, finger in enumerate(self.fingers) if finger == 1]
        return range(strings[0], strings[-1] + 1) if len(strings) > 1 else range(0)

    def moved(self, frets: int) -> "Fingering":
        return replace(self, frets=tuple(None if fret is None else fret + frets for fret in self.frets))

    def __str__(self) -> str:
        marks = ["x" if fret is None else str(fret) for fret in self.frets]
        return ("-" if max(self.pressed, default=0) > 9 else "").join(marks)


def easiest_shape(chord: Chord, strings: tuple[int, ...], *, with_bass: bool) -> Fingering:
    """`with_bass` puts the chord's bass note lowest, and lets a chord of four notes do without its fifth."""
    wanted = set(chord.pitch_classes)
    needed = wanted - {(chord.root + 7) % 12} if with_bass and len(wanted) == 4 else wanted

    def sounds_right(shape: Fingering) -> bool:
        has_bass = not with_bass or min(shape.pitches) % 12 == chord.bass_note
        return has_bass and needed <= {pitch % 12 for pitch in shape.pitches}

    return min(filter(sounds_right, _playable(wanted, strings)), key=_difficulty)


def _playable(notes: set[int], strings: tuple[int, ...]) -> Iterator[Fingering]:
    for position, silent in product(
        range(1, _HIGHEST_POSITION + 1), range(len(strings) - _LEAST_STRINGS + 1)
    ):
        reach = (0, *range(position, position + DIAGRAM_FRETS))
        choices = ([fret for fret in reach if (note + fret) % 12 in notes] for note in strings[silent:])
        for sounding in product(*choices):
            if fingers := _fingers(frets := (*[None] * silent, *sounding)):
                yield Fingering(strings, frets, fingers)


def _fingers(frets: Frets) -> tuple[int, ...] | None:
    """In the order of the frets. None if a hand cannot hold the shape."""
    stops = sorted((fret, string) for string, fret in enumerate(frets) if fret)
    fingers = [0] * len(frets)
    if not stops:
        return tuple(fingers)
    lowest, first_string = stops[0]
    if len(stops) == 1:
        fingers[first_string] = lowest if lowest < _FINGERS else 1
        return tuple(fingers)
    can_barre = len(stops) >= _FINGERS and 0 not in frets[first_string:]
    under_index = [stop for stop in stops if stop[0] == lowest] if can_barre else stops[:1]
    for _, string in under_index:
        fingers[string] = 1
    finger, before, others = 1, lowest, stops[len(under_index) :]
    for number, (fret, string) in enumerate(others, start=1):
        natural = min(max(finger + 1, fret - lowest + 1), _FINGERS - len(others) + number)
        if natural <= finger or fret - before > 2 * (natural - finger):
            return None
        finger, before, fingers[string] = natural, fret, natural
    return tuple(fingers)


def _difficulty(shape: Fingering) -> float:
    lowest, highest = min(shape.pressed, default=0), max(shape.pressed, default=0)
    fingers = len(set(shape.fingers) - {0}) + bool(shape.barre)
    # A shape up the neck may be easy to hold, but players know it less, and least with open strings in it.
    strangeness = (highest > DIAGRAM_FRETS) * (8 if 0 in shape.frets else 2)
    return fingers + 0.5 * (highest - lowest) + 1.4 * highest + 1.6 * shape.frets.count(None) + strangeness
