"""Training examples: a leading line over an accompaniment, mixed anew each time as power spectrograms."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import grey_opening

from gigprint.core.arrays import Floats, Integers, Levels
from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, Spectrogram, bin_frequencies, to_levels
from gigprint.core.melody.salience import features, salience
from gigprint.core.pitch.table import BINS_PER_SEMITONE, LOWEST_PITCH
from training.hashprints.rendering import (
    DRUM_PROGRAM,
    END,
    LEAD_PART,
    PART,
    PROGRAM,
    SILENT,
    START,
    Band,
)
from training.melody.stems import Stems

FRAMES = 96

_HERTZ = bin_frequencies()
_HEARD = (np.maximum(_HERTZ, 185) * (_HERTZ > 150) * (_HERTZ < 4000)).astype(np.float32)  # A bin's width.
_FOLDING = np.float32(
    (np.arange(BINS)[:, None] == np.arange(60, 240, BINS_PER_SEMITONE))
    @ ((LOWEST_PITCH + np.arange(15, 60))[:, None] % 12 == np.arange(12)).astype(int)
)
_RECORD_SHARE = 0.45


class Example(NamedTuple):
    table: Floats
    classes: Floats  # (12, frames). They add up to less than 1 where the line is silent or unknown.
    voicing: Floats


class Record(NamedTuple):
    """Real music, in tune, and what an earlier network heard in it."""

    power: Floats
    classes: Floats
    voicing: Floats
    backing: Floats  # With the voice that it heard turned down.


class Examples:
    def __init__(self, stems: list[Stems], records: list[Record], material: Path, rng: Generator) -> None:
        """`material` is from `training.hashprints.prepare`."""
        self._rng, self._stems, self._records = rng, stems, records
        self._sung_records = [record for record in records if record.classes.sum(axis=0).mean() > 0.15]
        timbres, arrangements = (
            dict(np.load(material / f"{name}.npz")) for name in ("timbres", "arrangements")
        )
        self._tables = np.split(arrangements["notes"], arrangements["ends"][:-1])
        held = [np.ptp(one.pitches, axis=1) < 0.7 for one in stems]
        frames = np.concatenate([_power(one.voice[mask]) for one, mask in zip(stems, held, strict=True)])
        pitches = [one.pitches[mask, 1] + one.cents / 100 for one, mask in zip(stems, held, strict=True)]
        frames /= frames.sum(axis=1, keepdims=True)
        self._band = Band(timbres["notes"], timbres["drums"], frames, np.concatenate(pitches))
        # Where two sounds share a bin their phases meet, and less so in the wide bins of the treble.
        depths = np.sqrt(np.minimum(1, 400 / _HERTZ))
        self._beats = (1.6 * depths * np.cos(rng.uniform(0, np.pi, (4000, BINS)))).astype(np.float32)

    def draw(self) -> Example:
        rng = self._rng
        if self._sung_records and rng.random() < _RECORD_SHARE:
            power, classes, voicing = self._record()
        else:
            power, classes, voicing = self._arranged() if rng.random() < 0.22 else self._remixed()
        semitones, detuning = int(rng.integers(-4, 5)), rng.choice([-1, 0, 1], p=[0.1, 0.8, 0.1])
        power = _shifted(power, BINS_PER_SEMITONE * semitones + detuning) * self._equaliser(4)
        levels = to_levels(power * np.float32(0.003 / (power.max() + 1e-20)))
        return Example(features(levels, 0), np.roll(classes, semitones, axis=0), voicing)

    def record_of(self, notes: Floats) -> Spectrogram:
        """A tune, loosely sung over other music, so that real hums of it can be tried against a record."""
        table = np.pad(notes, ((0, 0), (0, 3))) * np.array([FRAME_RATE, FRAME_RATE, 1, 0, 0, 0], "f")
        blocks = int(table[-1, END]) // FRAMES + 1
        voices = np.split(self._band.sing(table, np.full(blocks * FRAMES, SILENT), self._rng), blocks)
        mixes = [
            self._produced(np.abs(voice) + np.float32(1e-9), self._backing(np.abs(voice))) for voice in voices
        ]
        return Spectrogram(to_levels(np.vstack([np.float32(0.003) * mix / mix.max() for mix in mixes])))

    def _record(self) -> tuple[Floats, Floats, Floats]:
        """Made harder than it was for the network that labelled it."""
        record = self._sung_records[self._rng.integers(len(self._sung_records))]
        frames = self._somewhere(len(record.power))
        power = record.power[frames]
        if self._rng.random() < 0.85:
            power = self._added(power, self._backing(power), self._rng.uniform(-9, 1))
        return power, record.classes[:, frames], record.voicing[frames]

    def _remixed(self) -> tuple[Floats, Floats, Floats]:
        """The singers are amateurs in slow songs, so they are also sped up and raised."""
        rng, stems = self._rng, self._stems[self._rng.integers(len(self._stems))]
        speed = 1 if rng.random() < 0.4 else rng.uniform(1, 1.7)
        start = rng.integers(len(stems.voice) - 2 * FRAMES)
        frames = start + np.rint(speed * np.arange(FRAMES)).astype(int)
        voice, (classes, voicing) = _tuned(stems.voice[frames], stems.cents), _labels(stems, frames)
        if speed > 1:  # Faster glides are wider lines.
            voice += np.float32(0.4 * (speed - 1)) * (_shifted(voice, 1) + _shifted(voice, -1))
        if rng.random() < 0.25:
            backing = _tuned(stems.backing[frames], stems.cents)
            backing = self._added(backing, self._backing(backing), rng.uniform(-12, 2))
            return self._produced(voice, backing), classes, voicing
        semitones = int(rng.integers(-1, 6))
        voice = _shifted(voice, BINS_PER_SEMITONE * semitones)
        return self._produced(voice, self._backing(voice)), np.roll(classes, semitones, axis=0), voicing

    def _arranged(self) -> tuple[Floats, Floats, Floats]:
        """Here the chords follow the tune, and an instrument may lead."""
        table = self._passage()
        while (
            np.sum(table[:, PART] == LEAD_PART) < 8
            or table[table[:, PART] == LEAD_PART, PROGRAM][0] == DRUM_PROGRAM
        ):
            table = self._passage()
        lead = table[table[:, PART] == LEAD_PART]
        backing = self._played(table[table[:, PART] != LEAD_PART])
        if self._rng.random() < 0.5:
            voice = self._band.sing(lead, melody := np.full(FRAMES, SILENT), self._rng)
            classes = (melody == np.arange(12)[:, None]).astype(np.float32)
            return self._produced(voice, backing), classes, classes.sum(axis=0)
        lead[:, PART] += 1
        played, _, chroma = self._band.play(lead, FRAMES, self._rng)
        classes = (chroma / (chroma.sum(axis=1, keepdims=True) + 0.1 * chroma.mean() + 1e-9)).T
        return self._produced(played, backing, louder_db=3), classes, classes.sum(axis=0) / 2

    def _backing(self, lead: Floats) -> Floats:
        """Real or rendered, and moved to a key that suits `lead`: a clash would give the voice away."""
        if (kind := self._rng.random()) < 0.5:
            record = self._records[self._rng.integers(len(self._records))]
            # What is left of its own singer must not teach the network to pass over studio voices.
            passages = [self._somewhere(len(record.backing)) for _ in range(3)]
            backing = record.backing[min(passages, key=lambda frames: record.voicing[frames].sum())]
        elif kind < 0.8:
            backing = self._karaoke()
        else:
            table = self._passage()
            backing = self._played(table[table[:, PART] != LEAD_PART])
        own, other = (np.sqrt(power.mean(axis=0)) @ _FOLDING for power in (lead, backing))
        semitones = max(range(-4, 5), key=lambda steps: own @ np.roll(other, steps))
        return _shifted(backing, BINS_PER_SEMITONE * semitones)

    def _produced(self, voice: Floats, backing: Floats, louder_db: float = 0) -> Floats:
        """With a compressor, sometimes more voices, and an echo."""
        rng, level = self._rng, voice @ _HEARD
        voice = voice * ((level / (level.max() + 1e-20) + 0.02) ** -rng.uniform(0, 0.5))[:, None].astype("f")
        voice *= self._equaliser(3) / (1 + (np.float32(rng.uniform(50, 250)) / _HERTZ) ** 4)
        voice *= (1 + _HERTZ / 500) ** np.float32(rng.uniform(-0.5, 1.5))  # Records are brighter.
        if rng.random() < 0.25:  # Sung twice, a little apart in time and pitch.
            double = _shifted(np.roll(voice, rng.integers(2), axis=0), rng.choice([-1, 1]))
            voice = self._added(voice, double, rng.uniform(-8, 0))
        if rng.random() < 0.25:
            second = _shifted(voice, BINS_PER_SEMITONE * rng.choice([-12, -5, -4, -3, 3, 4, 12]))
            voice = self._added(voice, second, rng.uniform(-12, -4))
        decay = 10 ** (-6 / (rng.uniform(0.5, 2.5) * FRAME_RATE))
        tail = signal.lfilter(np.array([0, 1 - decay], "f"), np.array([1, -decay], "f"), voice, axis=0)
        voice = self._added(voice, tail, rng.uniform(-22, -4))
        return self._added(backing, voice, louder_db + rng.normal(-2, 3.5))

    def _added(self, one: Floats, other: Floats, decibels: float) -> Floats:
        levels = [np.sort(power @ _HEARD)[FRAMES * 3 // 4 :].mean() + 1e-12 for power in (one, other)]
        other = other * np.float32(levels[0] / levels[1] * 10 ** (decibels / 10))
        start = self._rng.integers(len(self._beats) - FRAMES)
        both: Floats = one + other + np.sqrt(one) * np.sqrt(other) * self._beats[start : start + FRAMES]
        return both

    def _somewhere(self, length: int) -> slice:
        start = int(self._rng.integers(length - FRAMES))
        return slice(start, start + FRAMES)

    def _karaoke(self) -> Floats:
        stems = self._stems[self._rng.integers(len(self._stems))]
        return _tuned(stems.backing[self._somewhere(len(stems.backing))], stems.cents)

    def _passage(self) -> Floats:
        table = self._tables[self._rng.integers(len(self._tables))]
        start = self._rng.uniform(0, table[-1, START] - 10)
        table = table[(table[:, END] > start) & (table[:, START] < start + FRAMES / FRAME_RATE)]
        table[:, [START, END]] = (table[:, [START, END]] - start) * FRAME_RATE
        return np.asarray(table)

    def _played(self, table: Floats) -> Floats:
        power = np.abs(self._band.play(table, FRAMES, self._rng)[0]) + np.float32(1e-7)
        wash = signal.lfilter(np.array([0.3], "f"), np.array([1, -0.7], "f"), power, axis=0)
        return self._added(power, wash, self._rng.uniform(-14, -3))

    def _equaliser(self, deviation_db: float) -> Floats:
        decibels = np.interp(np.arange(BINS), np.linspace(0, BINS, 7), self._rng.normal(0, deviation_db, 7))
        return np.asarray(10 ** (decibels / 10), np.float32)


def _labels(stems: Stems, frames: Integers) -> tuple[Floats, Floats]:
    """A pitch between two semitones counts for both, but mostly for the nearer."""
    distances = np.abs((stems.pitches[frames] - np.arange(12)[:, None, None] + 6) % 12 - 6)
    classes = np.nan_to_num((1.5 - 2 * distances).clip(0, 1)).mean(axis=2).astype(np.float32)
    return classes, classes.sum(axis=0).clip(0, 1)


def _power(levels: Levels) -> Floats:
    return Spectrogram(levels).magnitudes() ** 2


def _tuned(levels: Levels, cents: float) -> Floats:
    return _shifted(_power(levels), -round(cents * BINS_PER_SEMITONE / 100))


def _shifted(power: Floats, bins: int) -> Floats:
    return power.take(np.arange(BINS) - bins, axis=1, mode="clip")


def read_records(material: Path, teacher: Mapping[str, Floats] | None) -> list[Record]:
    music = dict(np.load(material / "music.npz"))
    clips = zip(np.split(music["levels"], music["ends"][:-1]), music["cents"], strict=True)
    return [_labelled(levels, cents, teacher) for levels, cents in clips if len(levels) > FRAMES]


def _labelled(levels: Levels, cents: float, teacher: Mapping[str, Floats] | None) -> Record:
    """The teacher hears it in three keys, and only what it is sure of counts (Xie et al., 2020)."""
    power, frames = _tuned(levels, cents), len(levels)
    if teacher is None:
        return Record(power, np.zeros((12, frames), np.float32), np.zeros(frames, np.float32), power)
    heard, sung = [], []
    for semitones in (-3, 0, 2):
        classes, voicing = salience(
            Spectrogram(to_levels(_shifted(power, BINS_PER_SEMITONE * semitones))), 0, teacher
        )
        heard.append(np.roll(classes, -semitones, axis=0))
        sung.append(voicing)
    classes, voicing = np.mean(heard, axis=0), np.mean(sung, axis=0)
    sharpened = classes**2 / np.sum(classes**2, axis=0)
    sureness = (2.5 * classes.max(axis=0) - 0.6).clip(0, 1) * (2.5 * voicing - 0.5).clip(0, 1)
    # Its first five harmonics lie on the pitch class itself, its fifth and its third.
    partials = sum(share * np.roll(sharpened, step, axis=0) for step, share in ((0, 1), (7, 0.7), (4, 0.4)))
    covered = (partials * (2 * voicing).clip(0, 1)).T[
        :, (LOWEST_PITCH + (np.arange(BINS) + 1.5) // 4).astype(int) % 12
    ]
    floor = np.minimum(power, 2 * grey_opening(power, (1, 9)))
    backing = power + (floor - power) * (2 * covered * (_HERTZ > 130)).clip(0, 1)
    return Record(
        power, sharpened * sureness, voicing**2 / (voicing**2 + (1 - voicing) ** 2), np.abs(backing)
    )
