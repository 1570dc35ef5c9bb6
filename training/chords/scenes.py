"""One training example: a band, a lone player or no music at all, as a microphone might hear it."""

from dataclasses import dataclass
from io import BytesIO
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy import signal

from gigprint.core.arrays import Floats, Integers
from gigprint.core.audio.decoding import decode
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import FRAME_RATE, log_spectrogram
from gigprint.core.notation.vocabulary import BASIC_QUALITIES, CHORDS, NO_CHORD, Chord
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import voice_note
from training.chords import parts
from training.chords.harmony import NAMED_BY_BASS, Change, Progression, compose
from training.chords.instruments import DRUM_KIT, Sampler, sing
from training.chords.parts import Note
from training.chords.shards import FRAMES, Shard
from training.material import Venue, coloured, unit
from training.talk import SECONDS, not_music

SAMPLES = SECONDS * SAMPLE_RATE

# Programs of General MIDI.
_GUITARS = (24, 25, 25, 25, 26, 27, 27, 28, 29, 105)
_KEYBOARDS = (0, 0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 11, 46)
_PADS = (16, 17, 18, 19, 20, 21, 48, 49, 50, 52, 53, 61, 62, 88, 89, 90, 91)
_BASSES = (32, 33, 33, 34, 34, 35, 36, 38, 39, 43, 58)
_LEADS = (0, 22, 26, 27, 29, 30, 40, 42, 53, 56, 57, 60, 65, 66, 71, 73, 80, 81, 104)
_LONE_QUALITY_SHARES = (0.2, 0.17, 0.12, 0.1, 0.1, 0.06, 0.06, 0.06, 0.04, 0.04, 0.05)


@dataclass(frozen=True)
class Studio:
    sampler: Sampler
    venue: Venue
    talks: list[Floats]
    strums: list[tuple[Chord, Floats]]  # Real recordings.


def scene(studio: Studio, rng: Generator) -> Shard:
    cents = rng.uniform(-50, 50)
    make = (_band, _lone_chords, _no_chords)[rng.choice(3, p=[0.75, 0.18, 0.07])]
    sound, states = make(studio, cents, rng)
    heard = _recorded(unit(sound), studio.venue, rng)
    return Shard.of_one(log_spectrogram([np.resize(heard, SAMPLES)]).levels, states, cents)


def _band(studio: Studio, cents: float, rng: Generator) -> tuple[Floats, Integers]:
    beat_seconds = 60 / np.clip(rng.lognormal(np.log(118), 0.25), 60, 210)
    swing, lead_in = rng.choice([0.5, 0.5, 0.5, 0.6, 0.66]), rng.uniform(0, 3) if rng.random() < 0.1 else 0
    song = compose((SECONDS - (rng.uniform(2, 6) if rng.random() < 0.1 else 0)) / beat_seconds, rng)

    def seconds(beat: float) -> float:
        swung = beat % 1 * 2 * swing if beat % 1 < 0.5 else 1 - (1 - beat % 1) * 2 * (1 - swing)
        return float(lead_in + (beat // 1 + swung) * beat_seconds)

    mix = np.zeros(SAMPLES, np.float32)
    for notes, program, decibels in _arrangement(song, rng):
        slips = rng.normal(0, 0.01, len(notes))
        timed = [
            Note(max(0, seconds(note.start) + slip), seconds(note.end), note.pitch, note.force)
            for note, slip in zip(notes, slips, strict=True)
            if note.start < song.beats
        ]
        tuning = cents + rng.normal(0, 5)
        if program is None:
            stem = sing(timed, SECONDS, tuning, rng)
        else:
            stem = studio.sampler.play(timed, program, SECONDS, tuning, rng)
        if program in (*_GUITARS, 30) and rng.random() < 0.35:
            stem = np.tanh(unit(stem) * rng.uniform(0.5, 5) + rng.uniform(0, 0.3))
        mix += coloured(stem, rng) * np.float32(10 ** (decibels / 20))
    states = np.full(FRAMES, NO_CHORD)
    for change in song.changes:
        first, last = (round(seconds(beat) * FRAME_RATE + 0.5) for beat in (change.start, change.end))
        states[first if change.start or lead_in else 0 : last] = CHORDS.index(change.chord)
    return mix, states


def _arrangement(song: Progression, rng: Generator) -> list[tuple[list[Note], int | None, float]]:
    """Each part with its program, or None for a singer, and its level in decibels."""
    band: list[tuple[list[Note], int | None, float]] = []
    for _ in range(rng.choice([1, 2, 3], p=[0.45, 0.4, 0.15])):
        kind = rng.choice(4, p=[0.46, 0.26, 0.17, 0.11])
        notes = (
            parts.riff(song, rng) if kind == 3 else parts.comping(song, rng, guitar=kind == 0, held=kind == 2)
        )
        programs = (_GUITARS, _KEYBOARDS, _PADS, (26, 27, 29, 30, 0))[kind]
        band.append((list(notes), int(rng.choice(programs)), rng.normal(-4, 4)))
    if rng.random() < 0.85:
        band.append((list(parts.bass_line(song, rng)), int(rng.choice(_BASSES)), rng.normal(-2, 4)))
    if rng.random() < 0.75:
        band.append((list(parts.drums(song, rng)), DRUM_KIT, rng.normal(-3, 4)))
    if rng.random() < 0.8:
        tune, level = list(parts.melody(song, rng, centre=int(rng.integers(52, 71)))), rng.normal(1, 4)
        band.append((tune, None, level))
        if rng.random() < 0.35:
            second = list(parts.second_voice(song, tune, above=rng.random() < 0.6))
            band.append((second if rng.random() < 0.7 else tune, None, level - rng.uniform(0, 6)))
    if rng.random() < 0.4:
        fills = list(parts.melody(song, rng, centre=int(rng.integers(55, 80))))
        band.append((fills, int(rng.choice(_LEADS)), rng.normal(-3, 4)))
    return band


def _lone_chords(studio: Studio, cents: float, rng: Generator) -> tuple[Floats, Integers]:
    """Unrelated chords, each left to ring, with pauses between."""
    mix, states = np.zeros(SAMPLES, np.float32), np.full(FRAMES, NO_CHORD)
    start = rng.uniform(0, 1.5)
    while start < SECONDS - 1:
        seconds = min(rng.uniform(1, 4.5), SECONDS - start)
        real = studio.strums and rng.random() < 0.25
        chord, sound = (_real_strum if real else _struck)(studio, seconds, cents, rng)
        sound = sound[: SAMPLES - int(start * SAMPLE_RATE)]
        mix[int(start * SAMPLE_RATE) :][: len(sound)] += sound / (np.abs(sound).max() + 1e-9)
        ringing = np.flatnonzero(np.abs(sound) > 0.03 * np.abs(sound).max()) / SAMPLE_RATE + start
        if len(ringing):
            states[round(ringing[0] * FRAME_RATE) : round(ringing[-1] * FRAME_RATE) + 1] = CHORDS.index(chord)
        start += len(sound) / SAMPLE_RATE + rng.exponential(0.8)
    return mix, states


def _struck(studio: Studio, seconds: float, cents: float, rng: Generator) -> tuple[Chord, Floats]:
    chord = Chord(
        int(rng.integers(12)), BASIC_QUALITIES[rng.choice(len(BASIC_QUALITIES), p=_LONE_QUALITY_SHARES)]
    )
    change = Change(0, seconds, chord, chord.root, (), ())
    if guitar := rng.random() < 0.55:
        pitches = parts.guitar_voicing(change, rng, capo=int(rng.choice([0, 0, 0, 1, 2, 4])))
    elif chord.quality in NAMED_BY_BASS or rng.random() < 0.3:
        [root] = parts.among([chord.root], low := int(rng.integers(45, 64)), low + 12)
        pitches = [root, *(root + step + 12 * (rng.random() < 0.25) for step in chord.quality.intervals[1:])]
        pitches += [root - 12] * (rng.random() < 0.3)
    else:
        pitches = parts.keyboard_voicing(
            change, rng, low=int(rng.integers(50, 68)), left_hand=rng.random() < 0.6
        )
    gap, force = rng.exponential(0.025 if guitar else 0.005), rng.uniform(0.5, 0.9)
    strokes = np.arange(0, seconds - 0.6, rng.uniform(0.3, 1) if rng.random() < 0.25 else seconds)
    notes = [
        Note(stroke + order * gap, end, pitch, force * rng.uniform(0.65, 1.15))
        for stroke, end in zip(strokes, [*strokes[1:], seconds - 0.2], strict=True)
        for order, pitch in enumerate(pitches)
    ]
    programs = _GUITARS if guitar else _KEYBOARDS if rng.random() < 0.85 else _PADS
    sound = unit(studio.sampler.play(notes, int(rng.choice(programs)), seconds, cents, rng))
    return chord, coloured(np.tanh(sound * rng.uniform(0.3, 2)) if rng.random() < 0.15 else sound, rng)


def _real_strum(studio: Studio, seconds: float, cents: float, rng: Generator) -> tuple[Chord, Floats]:
    (chord, samples), semitones = studio.strums[rng.integers(len(studio.strums))], int(rng.integers(-4, 8))
    moved = signal.resample(samples, round(len(samples) / 2 ** ((semitones + cents / 100) / 12)))
    return chord.transposed(semitones), coloured(moved[: int(seconds * SAMPLE_RATE)], rng)


def _no_chords(studio: Studio, cents: float, rng: Generator) -> tuple[Floats, Integers]:
    song = compose(2 * SECONDS, rng)
    match rng.integers(10):
        case 0 | 1:
            notes = [note._replace(start=note.start / 2, end=note.end / 2) for note in parts.drums(song, rng)]
            sound = studio.sampler.play(notes, DRUM_KIT, SECONDS, cents, rng)
        case 2:
            sound = unit(signal.lfilter([1], [1, -(rng.random() ** 0.2)], rng.normal(size=SAMPLES)))
            sound += _hum(rng) * np.float32(rng.exponential(1) * (rng.random() < 0.5))
        case 3:  # One note at a time is no chord.
            starts = np.cumsum(rng.uniform(1, 4, SECONDS)) - 1
            notes = [Note(a, b - 0.3, int(rng.integers(40, 80)), 0.8) for a, b in pairwise(starts)]
            sound = studio.sampler.play(notes, int(rng.choice(_GUITARS + _KEYBOARDS)), SECONDS, cents, rng)
        case _:
            sound = not_music(studio.venue, studio.talks, rng)
    return np.resize(sound, SAMPLES), np.full(FRAMES, NO_CHORD)


def _hum(rng: Generator) -> Floats:
    """Mains or a motor, whose harmonics spell a major chord."""
    turns = 2 * np.pi * rng.choice([50, 60, rng.uniform(40, 130)]) * np.arange(SAMPLES) / SAMPLE_RATE
    return unit(sum((np.sin(n * turns) * rng.random() ** 2 / n for n in range(2, 10)), np.sin(turns)))


def _recorded(sound: Floats, venue: Venue, rng: Generator) -> Floats:
    if rng.random() < 0.22:
        sound = venue.hear(sound, rng, snr_db=rng.uniform(3, 25))
    else:
        times = np.arange(SAMPLE_RATE) / SAMPLE_RATE
        tail = rng.normal(size=len(times)) * 10 ** (-3 * times / rng.uniform(0.2, 1.8))
        echo = unit(signal.oaconvolve(sound, tail.astype(np.float32))[:SAMPLES])
        hiss = rng.standard_normal(SAMPLES, np.float32) * np.float32(10 ** rng.uniform(-3.5, -1.2))
        sound = np.tanh(unit(sound + echo * np.float32(rng.uniform(0, 0.7)) + hiss) * rng.uniform(0.05, 0.6))
    sound = np.asarray(0.8 * sound / np.abs(sound).max(), np.float32)
    if rng.random() < 0.12:
        note = voice_note(signal.resample_poly(sound, RATE, SAMPLE_RATE).astype(np.float32))
        return np.concatenate(list(decode(BytesIO(note))))
    return sound
