"""The chords that gigprint can name. Pitch classes count semitones from C."""

from dataclasses import dataclass, replace
from enum import Enum


class Quality(Enum):
    """Its name in Harte's syntax, its suffix on a chart, and its semitones above the root."""

    MAJOR = "maj", "", (0, 4, 7)
    MINOR = "min", "m", (0, 3, 7)
    SEVENTH = "7", "7", (0, 4, 7, 10)
    MAJOR_SEVENTH = "maj7", "maj7", (0, 4, 7, 11)
    MINOR_SEVENTH = "min7", "m7", (0, 3, 7, 10)
    DIMINISHED = "dim", "dim", (0, 3, 6)
    HALF_DIMINISHED = "hdim7", "m7b5", (0, 3, 6, 10)
    DIMINISHED_SEVENTH = "dim7", "dim7", (0, 3, 6, 9)
    AUGMENTED = "aug", "aug", (0, 4, 8)
    SUS2 = "sus2", "sus2", (0, 2, 7)
    SUS4 = "sus4", "sus4", (0, 5, 7)
    SIXTH = "maj6", "6", (0, 4, 7, 9)
    MINOR_SIXTH = "min6", "m6", (0, 3, 7, 9)
    POWER = "5", "5", (0, 7)

    def __init__(self, harte: str, suffix: str, intervals: tuple[int, ...]) -> None:
        self.harte, self.suffix, self.intervals = harte, suffix, intervals

    @property
    def triad(self) -> "Quality":
        """Without its sixth or seventh. Suspended and power chords have no third to fall back on."""
        return next(quality for quality in Quality if quality.intervals == self.intervals[:3])


@dataclass(frozen=True)
class Chord:
    root: int
    quality: Quality
    bass: int = 0  # Semitones above the root. It is one of the chord's notes.

    @property
    def bass_note(self) -> int:
        return (self.root + self.bass) % 12

    @property
    def pitch_classes(self) -> tuple[int, ...]:
        return tuple((self.root + interval) % 12 for interval in self.quality.intervals)

    @property
    def triad(self) -> "Chord":
        return Chord(self.root, self.quality.triad)

    def transposed(self, semitones: int) -> "Chord":
        return replace(self, root=(self.root + semitones) % 12)


# Those that the network tells apart. The others, and inversions, are variants of them.
BASIC_QUALITIES = tuple(q for q in Quality if q not in (Quality.SIXTH, Quality.MINOR_SIXTH, Quality.POWER))
CHORDS = tuple(Chord(root, quality) for root in range(12) for quality in BASIC_QUALITIES)
# The columns of every table of scores. None stands for no chord.
STATES: tuple[Chord | None, ...] = (*CHORDS, None)
NO_CHORD = len(CHORDS)
