"""What each player of a band makes of a progression. Times are in beats."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from gigprint.core.notation.guitar import STRINGS, fingerings
from gigprint.core.notation.vocabulary import Quality
from training.chords.harmony import Change, Progression

_BLUES_SCALE = (0, 3, 5, 7, 10)


class Note(NamedTuple):
    start: float
    end: float
    pitch: int
    force: float  # From 0 to 1.


def among(pitch_classes: Iterable[int], low: int, high: int) -> list[int]:
    wanted = set(pitch_classes)
    return [pitch for pitch in range(low, high) if pitch % 12 in wanted]


def guitar_voicing(change: Change, rng: Generator, *, capo: int = 0, careless: float = 0.04) -> list[int]:
    shapes = fingerings(change.chord.transposed(-capo))
    shape = shapes[0 if rng.random() < 0.7 else rng.integers(len(shapes))]
    pitches = [pitch + capo for pitch in shape.pitches]
    # A strum often catches the strings that should stay silent, and a beginner's always does.
    for stray in reversed(STRINGS[: 6 - len(pitches)]):
        if rng.random() > (0.45 if (stray + capo) % 12 in change.chord.pitch_classes else careless):
            break
        pitches.insert(0, stray + capo)
    if len(pitches) > 4 and rng.random() < 0.2:  # A finger mutes a string, or the stroke misses it.
        dead = pitches.pop(rng.choice([0, -1, -1, int(rng.integers(len(pitches)))]))
        pitches += [dead] * all((pitch - dead) % 12 for pitch in pitches)
    return sorted(pitches + among(change.colour, 60, 72))


def keyboard_voicing(change: Change, rng: Generator, *, low: int, left_hand: bool) -> list[int]:
    tones = change.chord.pitch_classes
    if left_hand and len(tones) == 4 and rng.random() < 0.4:
        tones = tones[1:] if rng.random() < 0.6 else (tones[1], tones[3], tones[0])
    right = among((*tones, *change.colour), low, low + int(rng.choice([12, 12, 16])))
    if rng.random() < 0.25:
        right[-2] -= 12
    if not left_hand:
        return sorted(right)
    [bass] = among([change.bass], low - 22, low - 10)
    above = [(), (12,), (7,), (7, 12)][rng.integers(4)]
    left = [bass + step for step in (0, *above) if (bass + step) % 12 in change.chord.pitch_classes]
    return sorted({*left, *right})


def _rhythm(song: Progression, rng: Generator, *, kind: int) -> list[float]:
    """The beats of a bar's attacks: every beat, every half, the off-beats, or a random pattern."""
    halves = np.arange(0, song.bar_beats, 0.5)
    chosen = rng.random(len(halves)) < np.where(halves % 1, 0.35, 0.65)
    pattern = [halves[::2], halves, halves[1::2], halves[2::4], halves[chosen], halves[:1]][kind]
    return [bar + beat for bar in range(0, int(song.beats) + 1, song.bar_beats) for beat in pattern.tolist()]


def _strokes(change: Change, onsets: list[float]) -> Iterator[tuple[float, float]]:
    times = [change.start, *(beat for beat in onsets if change.start < beat < change.end), change.end]
    return pairwise(times)


def comping(song: Progression, rng: Generator, *, guitar: bool, held: bool = False) -> Iterator[Note]:
    """Strummed, struck or broken chords."""
    onsets = [] if held else _rhythm(song, rng, kind=rng.choice(6, p=[0.2, 0.25, 0.05, 0.08, 0.32, 0.1]))
    broken = not held and rng.random() < 0.25
    if broken:
        onsets = np.arange(0, song.beats, rng.choice([0.5, 0.5, 1 / 3, 0.25])).tolist()
    ring = 1 if held or rng.random() < 0.65 else rng.uniform(0.3, 0.9)
    capo, low = int(rng.choice([0, 0, 0, -2, 1, 2, 3, 5, 7])), int(rng.integers(50, 66))
    left_hand, ornaments = rng.random() < 0.6, rng.random() ** 3 * 0.3
    for change in song.changes:
        if guitar:
            voicing = guitar_voicing(change, rng, capo=capo)
        else:
            voicing = keyboard_voicing(change, rng, low=low + int(rng.integers(-2, 3)), left_hand=left_hand)
        for number, (start, end) in enumerate(_strokes(change, onsets)):
            pitches, force = list(voicing), rng.uniform(0.55, 0.9)
            if number and rng.random() < ornaments:
                moved = int(rng.integers(len(pitches) // 2, len(pitches)))
                pitches[moved] = int(rng.choice(among(change.scale, pitches[moved] - 2, pitches[moved] + 3)))
            if broken:
                pitch = pitches[0] if number % 8 == 0 else pitches[1 + (number * 2) % (len(pitches) - 1)]
                pitch = pitch if rng.random() < 0.6 or not number else int(rng.choice(pitches))
                yield Note(start, min(change.end, start + 3 * ring), pitch, force)
                continue
            if guitar and start % 1:
                pitches = pitches[:1:-1]
            for order, pitch in enumerate(pitches):
                late = order * 0.015 * guitar
                yield Note(start + late, start + (end - start) * ring, pitch, force * rng.uniform(0.75, 1.1))


def riff(song: Progression, rng: Generator, *, boogie: bool) -> Iterator[Note]:
    """Power chords, or the boogie that rocks between the fifth and the sixth."""
    ring = rng.uniform(0.6, 1)
    onsets = _rhythm(song, rng, kind=1 if boogie else rng.choice([0, 1, 4, 5]))
    for change in song.changes:
        [root], fifth = among([change.chord.root], 40, 52), change.chord.quality.intervals[2]
        rocks = boogie and change.chord.quality in (Quality.MAJOR, Quality.SEVENTH)
        for start, end in _strokes(change, onsets):
            for step in (0, 9 if int(start) % 2 else 7) if rocks else (0, fifth, 12):
                yield Note(start, start + (end - start) * ring, root + step, rng.uniform(0.6, 0.9))


def bass_line(song: Progression, rng: Generator) -> Iterator[Note]:
    style = rng.choice(["roots", "fifths", "walking", "busy"], p=[0.35, 0.25, 0.2, 0.2])
    onsets = _rhythm(song, rng, kind=0 if style == "walking" else rng.choice([0, 1, 4, 4, 5]))
    if style == "fifths" and rng.random() < 0.6:
        onsets = list(np.arange(0.0, song.beats, 2))
    low, ring = int(rng.integers(28, 38)), min(1, rng.uniform(0.5, 1.4))
    for change in song.changes:
        [home], [target] = (among([c.bass], low, low + 12) for c in (change, song.at(change.end)))
        for number, (start, end) in enumerate(_strokes(change, onsets)):
            choices = [home]
            if number and end == change.end and end - start <= 1 and rng.random() < 0.3:
                choices = [target - 1, *among(change.scale, target - 2, target + 3)]
            elif style == "fifths" and number % 2:
                choices = among(change.chord.pitch_classes[2:3], max(28, home - 6), home + 10) or choices
            elif number and (style == "walking" or (style == "busy" and rng.random() < 0.6)):
                notes = change.chord.pitch_classes if rng.random() < 0.7 else change.scale
                choices = among(notes, max(28, home - 5), home + 13)
            yield Note(start, start + (end - start) * ring, int(rng.choice(choices)), rng.uniform(0.65, 0.95))


def melody(song: Progression, rng: Generator, *, centre: int) -> Iterator[Note]:
    """Mostly by step, leaning on the chord's notes but passing through and resting on others."""
    loyalty, pace = rng.uniform(1.3, 5), rng.choice([0.5, 1, 1, 1, 2])
    beat, pitch = float(rng.integers(4)), centre
    while beat < song.beats:
        length = pace * rng.choice([0.5, 1, 1.5, 2, 3], p=[0.5, 0.27, 0.1, 0.08, 0.05])
        change = song.at(beat + min(length, 1) * 0.6)
        blue = song.bluesy and rng.random() < 0.5
        scale = [(song.tonic + step) % 12 for step in _BLUES_SCALE] if blue else change.scale
        options = np.array(among(scale, centre - 9, centre + 10))
        in_chord = np.isin(options % 12, change.chord.pitch_classes)
        odds = np.exp(-np.abs(options - pitch) / 2.5) * np.where(in_chord, loyalty * (0.6 + length), 1)
        pitch = int(rng.choice(options, p=odds / odds.sum()))
        yield Note(beat, beat + length * rng.uniform(0.8, 1), pitch, rng.uniform(0.6, 1))
        beat += length + (rng.integers(1, 6) if rng.random() < 0.13 else 0)


def second_voice(song: Progression, tune: list[Note], *, above: bool) -> Iterator[Note]:
    """A third or a fourth away, on a note of the chord where there is one."""
    for note in tune:
        change, low = song.at(note.start + 0.3), note.pitch + (3 if above else -5)
        options = among(change.chord.pitch_classes, low, low + 3) or among(change.scale, low, low + 3)
        yield from (note._replace(pitch=pitch) for pitch in options[:1])


def drums(song: Progression, rng: Generator) -> Iterator[Note]:
    """Pitches are the drums of General MIDI."""
    voices = [
        (36, _rhythm(song, rng, kind=rng.choice([0, 4, 4, 5]))),
        (rng.choice([38, 40, 37, 39]), _rhythm(song, rng, kind=3)),
        (rng.choice([42, 42, 46, 51, 54, 70]), _rhythm(song, rng, kind=rng.choice([0, 1, 1]))),
    ]
    if rng.random() < 0.3:
        voices.append((rng.integers(41, 70), _rhythm(song, rng, kind=4)))
    for drum, beats in voices:
        yield from (Note(beat, beat + 0.4, int(drum), rng.uniform(0.6, 1)) for beat in beats)
    for beat in rng.integers(int(2 * song.beats), size=rng.integers(8)) / 2:
        yield Note(beat, beat + 1, int(rng.choice([41, 43, 45, 47, 48, 49, 57])), rng.uniform(0.6, 1))
