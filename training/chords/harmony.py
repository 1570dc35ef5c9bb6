"""Compose a progression, with chords about as common as they are in popular music."""

from dataclasses import dataclass

import numpy as np

from gigprint.core.notation.vocabulary import CHORDS, Chord, Quality

_MAJOR, _MINOR = (0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 10)
# A scale, then its chords as semitones above the tonic, quality and weight.
_IDIOMS = (
    (
        _MAJOR,
        "0:maj:30 5:maj:18 7:maj:14 9:min:9 2:min:5 4:min:4 10:maj:3 7:7:4 0:7:2 2:maj:2 2:7:1.5 4:maj:1"
        " 4:7:1 9:maj:1 9:7:.7 5:min:1.5 7:min:1 8:maj:1 3:maj:.7 0:min:.4 2:min7:2 9:min7:1.5 4:min7:.7"
        " 0:maj7:.7 5:maj7:1 5:7:.7 7:sus4:.8 0:sus4:.5 5:sus2:.5 0:aug:.3 7:aug:.3 11:dim:.3 6:dim7:.3",
    ),
    (
        _MINOR,
        "0:min:30 10:maj:13 8:maj:13 5:min:10 3:maj:10 7:min:5 7:maj:5 7:7:3 5:maj:4 0:min7:4 5:min7:2"
        " 8:maj7:2 7:min7:1 0:maj:1 1:maj:1 2:dim:.6 2:hdim7:.6 7:sus4:.7 0:sus2:.7 3:aug:.3",
    ),
    ((0, 2, 4, 5, 7, 9, 10), "0:maj:22 0:7:12 5:maj:12 5:7:8 7:maj:8 7:7:6 10:maj:6 3:maj:2 2:7:1 9:min:1"),
    (
        _MAJOR,
        "0:maj7:12 0:maj:6 2:min7:12 7:7:14 9:min7:7 4:min7:5 5:maj7:7 9:7:4 2:7:4 4:7:3 0:7:3 11:hdim7:2"
        " 1:dim7:2 5:min:2 7:min7:2 10:7:2 7:aug:1.5 7:sus4:2 0:sus2:1",
    ),
)
_IDIOM_SHARES = (0.52, 0.22, 0.16, 0.1)
# Their inversions are other chords.
NAMED_BY_BASS = (Quality.AUGMENTED, Quality.DIMINISHED_SEVENTH, Quality.SUS2, Quality.SUS4)
# Notes that players add without calling it another chord.
_COLOURS = {
    Quality.MAJOR: (9, 2),
    Quality.MINOR: (9, 2, 5),
    Quality.SEVENTH: (2, 2, 9, 1, 3),
    Quality.MAJOR_SEVENTH: (2, 9),
    Quality.MINOR_SEVENTH: (2, 5),
    Quality.SUS4: (10,),
}


@dataclass(frozen=True)
class Change:
    start: float  # In beats.
    end: float
    chord: Chord
    bass: int  # This and the rest are pitch classes.
    colour: tuple[int, ...]
    scale: tuple[int, ...]


@dataclass(frozen=True)
class Progression:
    changes: list[Change]
    tonic: int
    bar_beats: int
    bluesy: bool

    @property
    def beats(self) -> float:
        return self.changes[-1].end

    def at(self, beat: float) -> Change:
        return next((change for change in self.changes if beat < change.end), self.changes[-1])


def compose(beats: float, rng: np.random.Generator) -> Progression:
    idiom, tonic = rng.choice(len(_IDIOMS), p=_IDIOM_SHARES), int(rng.integers(12))
    scale = tuple((tonic + step) % 12 for step in _IDIOMS[idiom][0])
    chords, weights = _palette(_IDIOMS[idiom][1], tonic)
    bar = 3 if rng.random() < 0.12 else 4
    pace = rng.choice([0.5, 1, 2], p=[0.27, 0.48, 0.25])
    pushed, coloured, inverted = rng.random(3) ** 3 * (0.6, 0.3, 0.3)
    changes: list[Change] = []
    beat = start = 0.0
    while beat < beats:
        odds = weights * [_pull(changes[-1].chord, chord) for chord in chords] if changes else weights
        chord = chords[rng.choice(len(chords), p=odds / odds.sum())]
        if rng.random() < 0.03:
            chord = CHORDS[rng.integers(len(CHORDS))]
        length = max(1, round(bar * pace * rng.choice([0.5, 1, 2], p=[0.22, 0.62, 0.16])))
        beat += min(length, bar - beat % bar) if beat % bar else length
        end = beat - 0.5 * (rng.random() < pushed)
        colours = _COLOURS.get(chord.quality, ())
        colour = (
            ((chord.root + int(rng.choice(colours))) % 12,) if colours and rng.random() < coloured else ()
        )
        bass = int(rng.choice(chord.pitch_classes[1:])) if rng.random() < inverted else chord.root
        if chord.quality in NAMED_BY_BASS:
            bass = chord.root
        changes.append(Change(start, end, chord, bass, colour, _bent_to(scale, chord)))
        start = end
    return Progression(changes, tonic, bar, bluesy=rng.random() < (0.8 if idiom == 2 else 0.15))


def _palette(text: str, tonic: int) -> tuple[list[Chord], np.ndarray]:
    qualities = {quality.harte: quality for quality in Quality}
    entries = [entry.split(":") for entry in text.split()]
    chords = [Chord(int(degree), qualities[name]).transposed(tonic) for degree, name, _ in entries]
    return chords, np.array([float(weight) for *_, weight in entries])


def _pull(before: Chord, after: Chord) -> float:
    """Roots like to fall by a fifth, and a seventh all the more."""
    if before == after:
        return 0
    if (after.root - before.root) % 12 == 5:
        return 5 if before.quality is Quality.SEVENTH else 1.5
    return 0.5 if after.root == before.root else 1


def _bent_to(scale: tuple[int, ...], chord: Chord) -> tuple[int, ...]:
    """The scale with each foreign note of the chord in place of a neighbour."""
    notes = set(scale)
    for foreign in set(chord.pitch_classes) - notes:
        rivals = ({(foreign - 1) % 12, (foreign + 1) % 12} & notes) - set(chord.pitch_classes)
        if rivals:
            notes.remove(min(rivals, key=lambda note: (note - chord.root) % 12 in (2, 5, 9)))
        notes.add(foreign)
    return tuple(sorted(notes))
