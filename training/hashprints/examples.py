"""Training pairs: one passage as a query would bring it, and as the library would hold it."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import uniform_filter1d

from gigprint.core.arrays import Floats, Integers
from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, Spectrogram, bin_frequencies, to_levels
from gigprint.core.pitch.table import STEP_FRAMES, loudness, pitch_table
from training.hashprints.alignment import PASSAGE_STEPS, Passage, from_arrays
from training.hashprints.rendering import DRUM_PROGRAM, END, PITCH, PROGRAM, SILENT, START, UNKNOWN, Band

STEPS = 72

_FRAMES = STEPS * STEP_FRAMES
_HERTZ = bin_frequencies()
_REVERBERANT_SHARE = 0.45
_MAJOR_SCALE, _DEGREES = np.array([0, 2, 4, 5, 7, 9, 11]), (-3, -2, -1, 1, 2, 3)


class Take(NamedTuple):
    table: Floats
    melody: Integers  # For each step.
    chroma: Floats  # NaN where it is not known.


class Pair(NamedTuple):
    query: Take
    track: Take
    path: Floats  # For each step of the query, the step of the track.
    semitones: int  # How much higher the track is.
    song: int


@dataclass(frozen=True)
class Recordings:
    levels: list[np.ndarray]
    cents: np.ndarray
    pitches: list[np.ndarray] | None

    @classmethod
    def of(cls, arrays: dict[str, np.ndarray]) -> "Recordings":
        ends = arrays["ends"][:-1]
        pitches = np.split(arrays["pitches"], ends) if "pitches" in arrays else None
        return cls(np.split(arrays["levels"], ends), arrays["cents"], pitches)


class Examples:
    def __init__(self, folder: Path, rng: Generator) -> None:
        timbres, stems, noises, music, arrangements = (
            dict(np.load(folder / f"{name}.npz"))
            for name in ("timbres", "stems", "noises", "music", "arrangements")
        )
        self._rng = rng
        self._band = Band(timbres["notes"], timbres["drums"], stems["voices"], stems["voice_pitches"])
        self._noises = noises["levels"]
        white = Spectrogram(self._noises[0]).magnitudes() ** 2
        self._fading = white / white.mean(axis=0)
        self._tables, self._songs = (
            np.split(arrangements["notes"], arrangements["ends"][:-1]),
            arrangements["songs"],
        )
        self._arranged = from_arrays(arrangements)
        self.music, self.stems = Recordings.of(music), Recordings.of(stems)

    def arranged(self) -> Pair:
        """Two people's arrangements of a song."""
        passage = self._arranged[self._rng.integers(len(self._arranged))]
        return self._pair(None, passage, int(self._songs[passage.first]), _REVERBERANT_SHARE)

    def degraded(self, recordings: Recordings) -> Pair:
        """A recording against itself."""
        number = int(self._rng.integers(len(recordings.levels)))
        start = int(self._rng.integers(max(1, len(recordings.levels[number]) // STEP_FRAMES - PASSAGE_STEPS)))
        passage = Passage(number, number, 0, start, start + np.arange(PASSAGE_STEPS, dtype=np.float32), 1, 0)
        return self._pair(recordings, passage, 10**6 + number, 0.9)

    def new_song(self, number: int, most_frames: int, rng: Generator) -> Spectrogram:
        """An arrangement with every note moved along its scale, which makes it a song that nobody wrote."""
        self._rng, table = rng, self._tables[number % len(self._tables)].copy()
        table[:, [START, END]] *= FRAME_RATE * 2 ** rng.uniform(-0.15, 0.15)
        frames = min(most_frames, int(table[:, END].max()))
        table = table[table[:, START] < frames]
        tonal = table[:, PROGRAM] != DRUM_PROGRAM
        if tonal.any():
            degrees = _DEGREES[(number + number // len(self._tables)) % len(_DEGREES)]
            table[tonal, PITCH] = _along_scale(table[tonal, PITCH].astype(int), degrees) + rng.integers(-2, 3)
        power = self._produced(self._band.play(table, frames, rng)[0] + np.float32(1e-7)) * self._equaliser(4)
        return Spectrogram(to_levels(power * np.float32(0.01 / power.max())))

    def _pair(self, recordings: Recordings | None, passage: Passage, song: int, reverberant: float) -> Pair:
        rng, steps = self._rng, np.arange(STEPS)
        speed = 2 ** rng.uniform(-0.2, 0.2)
        own = rng.uniform(0, PASSAGE_STEPS - 1 - speed * STEPS) + speed * steps
        other = np.interp(own, np.arange(PASSAGE_STEPS), passage.path)
        other_speed = (other[-1] - other[0]) / (STEPS - 1) * 2 ** rng.normal(0, 0.12)
        other_start = (other[0] + other[-1] - other_speed * (STEPS - 1)) / 2
        shifts = rng.integers(-4, 5, 2)
        semitones = int(passage.semitones + shifts[1] - shifts[0])
        sides = [
            (passage.first, passage.start + own[0], speed, shifts[0]),
            (passage.second, other_start, other_speed, shifts[1]),
        ]
        path = (other - other_start) / other_speed
        if rng.random() < 0.5:
            sides, semitones = sides[::-1], -semitones
            path = np.interp(steps, path + 1e-4 * steps, steps, left=-1, right=STEPS)
        query = self._take(recordings, *sides[0], rng.random() < reverberant)
        track = self._take(recordings, *sides[1], False)
        return Pair(query, track, path.astype(np.float32), semitones % 12, song)

    def _take(
        self,
        recordings: Recordings | None,
        number: int,
        start: float,
        speed: float,
        shift: int,
        in_hall: bool,
    ) -> Take:
        rng = self._rng
        first = start * STEP_FRAMES + (1 - speed) / 2
        cents = rng.normal(0, 25 if rng.random() < 0.12 else 7)
        if recordings is None:
            table = self._tables[number].copy()
            table[:, [START, END]] = (table[:, [START, END]] * FRAME_RATE - first) / speed
            table = table[(table[:, END] > -4) & (table[:, START] < _FRAMES + 2)]
            table[:, PITCH] += shift * (table[:, -1] < 128)
            power, melody, chroma = self._band.play(table, _FRAMES, rng)
            power = self._produced(power + np.float32(1e-7))
            chroma = np.sqrt(chroma[::2] + chroma[1::2])
            chroma /= chroma.max(axis=1, keepdims=True) + 1e-3
        else:
            levels = recordings.levels[number]
            places = (first + speed * np.arange(_FRAMES)).clip(0, len(levels) - 1.001)
            before, late = places.astype(int), (places % 1).astype(np.float32)[:, np.newaxis]
            around = Spectrogram(levels[before]).magnitudes(), Spectrogram(levels[before + 1]).magnitudes()
            power = (around[0] + late * (around[1] - around[0])) ** 2
            melody, chroma = np.full(_FRAMES, UNKNOWN), np.full((STEPS, 12), np.nan, np.float32)
            if recordings.pitches:
                pitch = recordings.pitches[number][np.rint(places).astype(int)]
                named = np.rint(pitch - recordings.cents[number] / 100).astype(int)
                melody = np.where(pitch > 0, (named + shift) % 12, SILENT)
            cents += recordings.cents[number] - 100 * shift
        power = self.in_hall(power, rng.uniform(-2, 18)) if in_hall else power
        power *= self._equaliser(5) * (rng.uniform(3000, 20_000) > _HERTZ)
        spectrogram = Spectrogram(to_levels(power * np.float32(0.003 / (power.max() + 1e-12))))
        table = pitch_table(spectrogram.magnitudes() / loudness(spectrogram)[:, np.newaxis], cents)
        return Take(table, melody[rng.integers(2) :: 2], chroma)

    def _produced(self, power: Floats) -> Floats:
        """What a real record has and a sum of notes lacks: beating partials, a studio's echo, and noise."""
        rng = self._rng
        power = self._reverberated(
            power * self._faded(power, rng.uniform(0.1, 0.6)), rng.uniform(0.4, 2), rng.uniform(2, 16)
        )
        between = uniform_filter1d(uniform_filter1d(power, int(rng.integers(9, 41)), axis=1), 3, axis=0)
        noisy: Floats = power + np.abs(between) * self._faded(power, 1) * np.float32(
            10 ** rng.uniform(-1.8, -0.1)
        )
        return noisy

    def in_hall(self, power: Floats, snr_db: float) -> Floats:
        rng = self._rng
        power = self._reverberated(power, 2 ** rng.uniform(-0.7, 1.9), rng.uniform(-14, 3))
        power *= rng.gamma(shape := rng.uniform(1.5, 6), 1 / shape, BINS).astype(
            np.float32
        )  # The room's modes.
        levels = self._noises[rng.integers(len(self._noises))]
        start = rng.integers(len(levels) - _FRAMES)
        crowd = Spectrogram(levels[start : start + len(power)]).magnitudes() ** 2 * self._equaliser(6)
        widths = np.maximum(_HERTZ, 185)  # A bin holds the mean power over its width.
        crowd *= (power @ widths).sum() / (crowd @ widths).sum() * 10 ** (-snr_db / 10)
        heard: Floats = (power + crowd) / (1 + (np.float32(rng.uniform(40, 250)) / _HERTZ) ** 4)
        return heard

    def _reverberated(self, power: Floats, seconds: float, direct_db: float) -> Floats:
        decay = 10 ** (-6 / (seconds * FRAME_RATE))
        tail = signal.lfilter(*np.array([[1 - decay, 0], [1, -decay]], np.float32), power, axis=0)
        return np.asarray(
            power + tail * self._faded(power, 0.85) * np.float32(10 ** (-direct_db / 10)), np.float32
        )

    def _faded(self, like: Floats, depth: float) -> Floats:
        """Random gains as noise has them, from frame to frame and bin to bin."""
        frames = self._rng.integers(len(self._fading) - _FRAMES) + np.arange(len(like))
        fading = np.roll(self._fading.take(frames, axis=0, mode="wrap"), self._rng.integers(-20, 21), axis=1)
        return np.asarray(1 + np.float32(depth) * (fading - 1))

    def _equaliser(self, deviation_db: float) -> Floats:
        decibels = np.interp(np.arange(BINS), np.linspace(0, BINS, 7), self._rng.normal(0, deviation_db, 7))
        return np.asarray(10 ** (decibels / 10), np.float32)


def _along_scale(pitches: Integers, degrees: int) -> Integers:
    counts = np.bincount(pitches % 12, minlength=12)
    tonic = max(range(12), key=lambda tonic: counts[(tonic + _MAJOR_SCALE) % 12].sum())
    scale = (tonic + _MAJOR_SCALE + 12 * np.arange(-2, 13)[:, np.newaxis]).ravel()
    below = np.searchsorted(scale, pitches, side="right") - 1
    moved: Integers = pitches + scale[below + degrees] - scale[below]
    return moved
