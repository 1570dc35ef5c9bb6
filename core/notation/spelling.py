"""Name notes as a key asks: B flat in F major, A sharp in B major.

A name is a place on the line of fifths: F is -1, C is 0, G is 1, and each sharp adds 7.
"""

import re
from dataclasses import dataclass

from gigprint.core.notation.vocabulary import Chord, Quality

NO_CHORD_LABEL = "N"

_LETTERS = "FCGDAEB"
_QUALITIES = {quality.harte: quality for quality in Quality}
# How many fifths above its root each interval of a chord lies.
_INTERVAL_FIFTHS = {0: 0, 2: 2, 3: -3, 4: 4, 5: -1, 6: -6, 7: 1, 8: 8, 9: 3, 10: -2, 11: 5}
_DEGREES = {2: "2", 3: "b3", 4: "3", 5: "4", 6: "b5", 7: "5", 8: "#5", 9: "6", 10: "b7", 11: "7"}
_SEMITONES = {degree: semitones for semitones, degree in _DEGREES.items()}
# The flattest and the sharpest root that a chart shows on a chord from outside the key.
_PLAIN_ROOTS = {Quality.DIMINISHED: (-2, 10), Quality.MINOR: (-4, 9)}
_PLAIN_MAJOR_ROOTS = (-6, 8)


@dataclass(frozen=True)
class Key:
    tonic: int
    minor: bool

    @classmethod
    def parse(cls, name: str) -> "Key":
        tonic, mode = name.split()
        return cls(pitch_class(tonic), mode == "minor")

    def transposed(self, semitones: int) -> "Key":
        return Key((self.tonic + semitones) % 12, self.minor)

    @property
    def sharps(self) -> int:
        """In its signature, with flats below zero. Of two with six, F sharp major and E flat minor."""
        return _place((self.tonic + 3 * self.minor) % 12, lowest=-5 - self.minor)

    @property
    def scale(self) -> frozenset[int]:
        """The pitch classes of its signature."""
        return frozenset(7 * (self.sharps + step) % 12 for step in range(-1, 6))

    @property
    def tonic_name(self) -> str:
        return _name(self.sharps + 3 * self.minor)

    def __str__(self) -> str:
        return f"{self.tonic_name} {'minor' if self.minor else 'major'}"


def harte(chord: Chord | None, key: Key | None) -> str:
    """A chord's label in Harte's syntax, such as Bb:min7, or D:maj/5 with its fifth in the bass."""
    if chord is None:
        return NO_CHORD_LABEL
    bass = f"/{_DEGREES[chord.bass]}" if chord.bass else ""
    return f"{_name(_root(chord, key))}:{chord.quality.harte}{bass}"


def parse_harte(label: str) -> Chord:
    name, _, bass = label.partition("/")
    root, _, quality = name.partition(":")
    return Chord(pitch_class(root), _QUALITIES[quality], _SEMITONES[bass] if bass else 0)


def symbol(label: str) -> str:
    """As on a chart, such as Bbm7 or D/A."""
    if label == NO_CHORD_LABEL:
        return "N.C."
    chord = parse_harte(label)
    bass = f"/{notes(label)[chord.quality.intervals.index(chord.bass)]}" if chord.bass else ""
    return label.partition(":")[0] + chord.quality.suffix + bass


def notes(label: str) -> tuple[str, ...]:
    """Stacked in thirds from the root, but with a plain name where that would take a double accidental."""
    if label == NO_CHORD_LABEL:
        return ()
    root, quality = _place_of(label.partition(":")[0]), parse_harte(label).quality
    # Nine semitones are a sixth, except in the one chord where they are a seventh.
    fifths = _INTERVAL_FIFTHS | ({9: -9} if quality is Quality.DIMINISHED_SEVENTH else {})
    places = (root + fifths[interval] for interval in quality.intervals)
    return tuple(_name(place + 12 * (place < -8) - 12 * (place > 12)) for place in places)


def engraved(name: str) -> str:
    """With real sharps and flats."""
    return re.sub("(?<=[A-G7])b", "♭", name).replace("#", "♯")


def pitch_class(name: str) -> int:
    return 7 * _place_of(name) % 12


def _place_of(name: str) -> int:
    return _LETTERS.index(name[0]) - 1 + 7 * (name.count("#") - name.count("b"))


def _root(chord: Chord, key: Key | None) -> int:
    """Foreign major chords are borrowed from the flat side, and diminished ones lead up from the sharp."""
    if key is None:
        return _place(chord.root, lowest=-2 if chord.quality.intervals[1] == 3 else -5)
    lowest = {Quality.DIMINISHED: -1, Quality.MINOR: -3}.get(chord.quality.triad, -5)
    place = _place(chord.root, lowest=key.sharps + lowest + (key.minor and lowest == -5) * 2)
    steps = {place + _INTERVAL_FIFTHS[interval] - key.sharps for interval in chord.quality.triad.intervals}
    if steps <= {*range(-1, 6), *[8] * key.minor}:  # A minor key also has its leading note.
        return place
    flattest, sharpest = _PLAIN_ROOTS.get(chord.quality.triad, _PLAIN_MAJOR_ROOTS)
    return place + 12 * (place < flattest) - 12 * (place > sharpest)


def _place(semitones: int, *, lowest: int) -> int:
    return (7 * semitones - lowest) % 12 + lowest


def _name(place: int) -> str:
    sharps, letter = divmod(place + 1, 7)
    return _LETTERS[letter] + "#" * sharps + "b" * -sharps
