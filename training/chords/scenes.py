"""One training example: a band, a lone player or no music at all, as a microphone might hear it."""

from dataclasses import dataclass, replace
from io import BytesIO
from itertools import pairwise

import numpy as np
from numpy.random import Generator
from scipy import signal

from gigprint.core.arrays import Floats
from gigprint.core.audio.decoding import decode
from gigprint.core.chords.network import BASS_COLUMNS, NOTE_COLUMNS
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.notation.spelling import parse_harte
from gigprint.core.notation.vocabulary import BASIC_QUALITIES, CHORDS, NO_CHORD, Chord, Quality
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import voice_note
from training.chords import parts
from training.chords.guitars import overdriven, pluck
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
# Of each of the basic qualities among lone chords.
_GUITAR_SHARES = (0.34, 0.26, 0.14, 0.06, 0.07, 0.02, 0.02, 0.02, 0.01, 0.03, 0.03)
_KEYBOARD_SHARES = (0.16, 0.14, 0.13, 0.11, 0.11, 0.06, 0.08, 0.08, 0.04, 0.04, 0.05)
# What a guitarist learns first, and strums most.
_OPEN_CHORDS = "C:maj A:maj G:maj E:maj D:maj A:min E:min D:min A:7 B:7 C:7 D:7 E:7 G:7".split()  # noqa: SIM905
_OPEN_CHORD_SHARE = 0.45


@dataclass(frozen=True)
class Studio:
    sampler: Sampler
    venue: Venue
    talks: list[Floats]
    strums: list[tuple[Chord, Floats]]  # Real recordings.


def scene(studio: Studio, rng: Generator) -> Shard:
    cents, targets = rng.uniform(-50, 50), np.zeros((FRAMES, NOTE_COLUMNS.stop), np.float32)
    targets[:, NO_CHORD] = 1
    make = (_band, _lone_chords, _no_chords)[rng.choice(3, p=[0.38, 0.5, 0.12])]
    sound = unit(make(studio, cents, targets, rng))
    takes = [_recorded(sound, studio.venue, rng, in_hall=in_hall) for in_hall in (False, True)]
    return Shard.of_one([np.resize(take, SAMPLES) for take in takes], targets, cents)


def _target(change: Change, *, is_power: bool = False) -> Floats:
    """A power chord counts as the triad that it stands for, and only its notes tell it apart."""
    row, chord = np.zeros(NOTE_COLUMNS.stop, np.float32), change.chord
    row[CHORDS.index(chord.triad if is_power else chord)] = row[BASS_COLUMNS][change.bass] = 1
    row[NOTE_COLUMNS][list(chord.triad.pitch_classes[::2] if is_power else chord.pitch_classes)] = 1
    row[NOTE_COLUMNS][list(change.colour)] = not is_power
    return row


def _played(
    studio: Studio, notes: list[Note], program: int, seconds: float, cents: float, rng: Generator
) -> Floats:
    if program in _GUITARS and rng.random() < 0.6:
        return pluck(notes, seconds, cents, rng)
    return unit(studio.sampler.play(notes, program, seconds, cents, rng))


def _band(studio: Studio, cents: float, targets: Floats, rng: Generator) -> Floats:
    """Like the other two kinds of scene, it fills in `targets`."""
    beat_seconds = 60 / np.clip(rng.lognormal(np.log(118), 0.25), 60, 210)
    swing, lead_in = rng.choice([0.5, 0.5, 0.5, 0.6, 0.66]), rng.uniform(0, 3) if rng.random() < 0.1 else 0
    song = compose((SECONDS - (rng.uniform(2, 6) if rng.random() < 0.1 else 0)) / beat_seconds, rng)

    def seconds(beat: float) -> float:
        swung = beat % 1 * 2 * swing if beat % 1 < 0.5 else 1 - (1 - beat % 1) * 2 * (1 - swing)
        return float(lead_in + (beat // 1 + swung) * beat_seconds)

    mix = np.zeros(SAMPLES, np.float32)
    is_power = rng.random() < 0.12
    if is_power:
        song = replace(song, changes=[replace(c, bass=c.chord.root) for c in song.changes])
    for notes, program, decibels in _arrangement(song, rng, is_power=is_power):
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
            stem = _played(studio, timed, program, SECONDS, tuning, rng)
        if program in _GUITARS and rng.random() < (0.85 if is_power else 0.3):
            stem = overdriven(stem, 2 ** rng.uniform(-1, 4.5 if is_power else 2.5), rng)
        mix += coloured(stem, rng) * np.float32(10 ** (decibels / 20))
    for change in song.changes:
        first, last = (round(seconds(beat) * FRAME_RATE + 0.5) for beat in (change.start, change.end))
        targets[first if change.start or lead_in else 0 : last] = _target(change, is_power=is_power)
    return mix


def _arrangement(
    song: Progression, rng: Generator, *, is_power: bool
) -> list[tuple[list[Note], int | None, float]]:
    """Each part with its program, or None for a singer, and its level in decibels."""
    band: list[tuple[list[Note], int | None, float]] = []
    if is_power:
        band.append((list(parts.riff(song, rng, boogie=False)), int(rng.choice([27, 29])), rng.normal(0, 3)))
    for number in range(0 if is_power else rng.choice([1, 2, 3], p=[0.45, 0.4, 0.15])):
        kind = 3 if number and rng.random() < 0.2 else rng.choice(3, p=[0.52, 0.29, 0.19])
        if kind == 3:
            notes = parts.riff(song, rng, boogie=rng.random() < 0.4)
        else:
            notes = parts.comping(song, rng, guitar=kind == 0, held=kind == 2)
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


def _lone_chords(studio: Studio, cents: float, targets: Floats, rng: Generator) -> Floats:
    """Unrelated chords, each left to ring, with pauses between."""
    mix, start = np.zeros(SAMPLES, np.float32), rng.uniform(0, 1.5)
    while start < SECONDS - 1:
        seconds = min(rng.uniform(1, 4.5), SECONDS - start)
        real = studio.strums and rng.random() < 0.15
        target, sound = (_real_strum if real else _struck)(studio, seconds, cents, rng)
        sound = sound[: SAMPLES - int(start * SAMPLE_RATE)]
        mix[int(start * SAMPLE_RATE) :][: len(sound)] += sound / (np.abs(sound).max() + 1e-9)
        ringing = np.flatnonzero(np.abs(sound) > 0.03 * np.abs(sound).max()) / SAMPLE_RATE + start
        if len(ringing):
            targets[round(ringing[0] * FRAME_RATE) : round(ringing[-1] * FRAME_RATE) + 1] = target
        start += len(sound) / SAMPLE_RATE + rng.exponential(0.8)
    return mix


def _struck(studio: Studio, seconds: float, cents: float, rng: Generator) -> tuple[Floats, Floats]:
    guitar = rng.random() < 0.68
    quality = BASIC_QUALITIES[
        rng.choice(len(BASIC_QUALITIES), p=_GUITAR_SHARES if guitar else _KEYBOARD_SHARES)
    ]
    chord, capo = Chord(int(rng.integers(12)), quality), int(rng.choice([0, 0, 0, 1, 2, 4]))
    if guitar and rng.random() < _OPEN_CHORD_SHARE:
        chord = parse_harte(str(rng.choice(_OPEN_CHORDS))).transposed(capo)
    is_triad = chord.quality in (Quality.MAJOR, Quality.MINOR)
    colour = ((chord.root + 9) % 12,) * (chord.quality is Quality.MAJOR and rng.random() < 0.05)
    change = Change(0, seconds, chord, chord.root, colour, ())
    if is_power := guitar and is_triad and not colour and rng.random() < 0.07:
        [root] = parts.among([chord.root], low := int(rng.integers(38, 46)), low + 12)
        pitches = [root, root + 7, root + 12][: rng.integers(2, 4)]
    elif guitar:
        pitches = parts.guitar_voicing(change, rng, capo=capo, careless=0.35)
    elif chord.quality in NAMED_BY_BASS or rng.random() < 0.3:
        [root] = parts.among([chord.root], low := int(rng.integers(45, 64)), low + 12)
        pitches = [root, *(root + step + 12 * (rng.random() < 0.25) for step in chord.quality.intervals[1:])]
        pitches += parts.among(colour, root, root + 12)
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
        for order, pitch in enumerate(pitches[:: rng.choice([1, -1], p=[0.85, 0.15])])
    ]
    programs = _GUITARS if guitar else _KEYBOARDS if rng.random() < 0.85 else _PADS
    sound = _played(studio, notes, int(rng.choice(programs)), seconds, cents, rng)
    if guitar and rng.random() < (0.8 if is_power else 0.2):
        sound = overdriven(sound, 2 ** rng.uniform(-1.5, 4.5 if is_power else 2), rng)
    return _target(replace(change, bass=min(pitches) % 12), is_power=is_power), coloured(sound, rng)


def _real_strum(studio: Studio, seconds: float, cents: float, rng: Generator) -> tuple[Floats, Floats]:
    (chord, samples), semitones = studio.strums[rng.integers(len(studio.strums))], int(rng.integers(-4, 8))
    moved = signal.resample(samples, round(len(samples) / 2 ** ((semitones + cents / 100) / 12)))
    chord = chord.transposed(semitones)
    target = _target(Change(0, seconds, chord, chord.root, (), ()))
    target[BASS_COLUMNS] = 0  # Which string was the lowest is not known.
    return target, coloured(moved[: int(seconds * SAMPLE_RATE)], rng)


def _no_chords(studio: Studio, cents: float, _targets: Floats, rng: Generator) -> Floats:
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
            sound = _played(studio, notes, int(rng.choice(_GUITARS + _KEYBOARDS)), SECONDS, cents, rng)
        case _:
            sound = not_music(studio.venue, studio.talks, rng)
    return np.resize(sound, SAMPLES)


def _hum(rng: Generator) -> Floats:
    """Mains or a motor, whose harmonics spell a major chord."""
    turns = 2 * np.pi * rng.choice([50, 60, rng.uniform(40, 130)]) * np.arange(SAMPLES) / SAMPLE_RATE
    return unit(sum((np.sin(n * turns) * rng.random() ** 2 / n for n in range(2, 10)), np.sin(turns)))


def _recorded(sound: Floats, venue: Venue, rng: Generator, *, in_hall: bool) -> Floats:
    if in_hall:
        sound = venue.hear(sound, rng, snr_db=rng.uniform(3, 30))
    else:
        echo = unit(signal.oaconvolve(sound, venue.rooms[rng.integers(len(venue.rooms))])[:SAMPLES])
        hiss = rng.standard_normal(SAMPLES, np.float32) * np.float32(10 ** rng.uniform(-3.5, -1.2))
        sound = np.tanh(unit(sound + echo * np.float32(rng.uniform(0, 0.7)) + hiss) * rng.uniform(0.05, 0.6))
    sound = np.asarray(0.8 * sound / np.abs(sound).max(), np.float32)
    if rng.random() < 0.08:
        note = voice_note(signal.resample_poly(sound, RATE, SAMPLE_RATE).astype(np.float32))
        return np.concatenate(list(decode(BytesIO(note))))
    return sound
