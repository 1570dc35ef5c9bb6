"""Strums and songs whose chords are known, on instruments that the network has never heard."""

import numpy as np

from gigprint.core.notation.guitar import fingerings
from gigprint.core.notation.harmony import Harmony, TimedChord
from gigprint.core.notation.spelling import parse_harte
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import STUDIO_BAND, play
from gigprint.core.synthesis.songs import Note, Song

IN_F = ("F:maj", "D:min", "Bb:maj", "C:7", "F:maj", "A:min", "G:min", "C:maj")
BPM = 108
BAR_SECONDS = 4 * 60 / BPM


def strum(label, *, seconds=2.5, cents=0):
    samples = np.zeros(round(seconds * RATE))
    for string, pitch in enumerate(fingerings(parse_harte(label))[0].pitches):
        late = round((0.02 + 0.015 * string) * RATE)
        hertz = 440 * 2 ** ((pitch + cents / 100 - 69) / 12)
        note = STUDIO_BAND.instruments["chords"].sound(hertz, seconds)
        samples[late:] += note[: len(samples) - late]
    return (0.8 * samples / np.abs(samples).max()).astype(np.float32)


def song(labels=IN_F * 2, **performance):
    """A chord to a bar, with bass and drums."""
    notes = []
    for bar, chord in enumerate(map(parse_harte, labels)):
        for beat in range(4 * bar, 4 * bar + 4):
            notes += [Note("chords", 55 + (note - 55) % 12, beat, 1) for note in chord.pitch_classes]
            notes.append(Note("bass", 36 + chord.bass_note, beat, 1))
    return play(Song(BPM, len(labels), tuple(notes)), **performance)


def written(*labels, key="F major", beats=4, lead_in=0.0):
    """A reading made by hand, with so many half-second beats to a chord."""
    edges = [lead_in + number * beats / 2 for number in range(len(labels) + 1)]
    chords = [
        TimedChord(start_seconds=start, end_seconds=end, label=label, confidence=0.9)
        for label, start, end in zip(("N", *labels), (0, *edges), edges, strict=False)
        if end > start
    ]
    times = np.arange(edges[0], edges[-1], 0.5).tolist()
    bars = tuple(tuple(times[start : start + 4]) for start in range(0, len(times), 4))
    return Harmony(chords=tuple(chords), key=key, bpm=120.0, tuning_cents=0.0, bars=bars)
