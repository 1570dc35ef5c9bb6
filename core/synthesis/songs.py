"""Compose a song from a seed: chords, a bass line and a melody that fits them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

BEATS_PER_BAR = 4

_SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10), (0, 2, 3, 5, 7, 9, 10), (0, 2, 4, 5, 7, 9, 10))
_TRIAD = (0, 2, 4)
_RHYTHMS = (
    (1, 1, 1, 1),
    (1.5, 0.5, 2),
    (0.5, 0.5, 1, 2),
    (1, 0.5, 0.5, 1, 1),
    (2, 1, 1),
    (1.5, 1.5, 1),
    (0.5, 1, 0.5, 1, 1),
)

Part = Literal["melody", "chords", "bass"]


@dataclass(frozen=True)
class Note:
    part: Part
    pitch: int  # A MIDI number: 69 is the A at 440 Hz.
    start_beats: float
    beats: float


@dataclass(frozen=True)
class Song:
    bpm: float
    bars: int
    notes: tuple[Note, ...]

    @property
    def seconds(self) -> float:
        return self.bars * BEATS_PER_BAR * 60 / self.bpm


def compose(seed: int, *, seconds: float = 40, progression: Sequence[int] = ()) -> Song:
    """A song of at least `seconds`. No passage returns, so a clip has one right position.

    A `progression` fixes the chords, with one degree of the major scale for each bar, from 0.
    """
    rng = np.random.default_rng(seed)
    bpm = float(rng.integers(88, 140))
    bars = int(np.ceil(seconds * bpm / 60 / BEATS_PER_BAR))
    tonic, scale = int(rng.integers(48, 60)), _SCALES[rng.integers(1 if progression else len(_SCALES))]

    def pitch(degree: int) -> int:
        return tonic + 12 * (degree // 7) + scale[degree % 7]

    notes, root, sung = [], 0, 9
    for bar in range(bars):
        start = bar * BEATS_PER_BAR
        roots = [root := (root + int(rng.integers(1, 7))) % 7 for _half_bar in range(2)]
        if progression:
            roots = [progression[bar % len(progression)]] * 2
        for half, lowest in enumerate(roots):
            notes += [Note("chords", pitch((lowest + step) % 7), start + 2 * half, 2) for step in _TRIAD]
        for beat, beats in _rhythm(rng):
            degree = roots[beat >= 2] + (int(rng.choice(_TRIAD)) if beat % 2 else 0)
            notes.append(Note("bass", pitch(degree % 7) - 12, start + beat, beats))
        for beat, beats in _rhythm(rng):
            near = [degree for degree in range(7, 18) if 0 < abs(degree - sung) <= 4]
            in_chord = [degree for degree in near if (degree - roots[beat >= 2]) % 7 in _TRIAD]
            sung = int(rng.choice(in_chord if beat in (0, 2) else near))
            notes.append(Note("melody", pitch(sung), start + beat, beats))
    return Song(bpm, bars, tuple(notes))


def _rhythm(rng: np.random.Generator) -> Iterator[tuple[float, float]]:
    beat = 0.0
    for beats in _RHYTHMS[rng.integers(len(_RHYTHMS))]:
        yield beat, beats
        beat += beats
