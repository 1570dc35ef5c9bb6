"""Render notes straight into a power spectrogram, by adding up the spectra of single notes.

That is hundreds of times faster than a synthesiser, so every example gets a band of its own. On a
logarithmic frequency axis another pitch is a shift, which lets real singers' frames sing any tune.
"""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from scipy.ndimage import gaussian_filter1d

from gigprint.core.arrays import Floats, Integers
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, WINDOW_SAMPLES, bin_frequencies
from gigprint.core.jit import compiled
from gigprint.core.pitch.table import BINS_PER_SEMITONE

START, END, PITCH, GAIN, PART, PROGRAM = range(6)  # The columns of a table of notes.
LEAD_PART, DRUM_PROGRAM = 0, 128
SAMPLED_PITCHES, DRUMS = range(28, 100, 4), range(35, 82)
AGES = 8  # How many spectra of each note are kept, two frames apart.
SILENT, UNKNOWN = 12, -1  # Labels of the melody, beside the pitch classes.

_WINDOW_FRAMES = WINDOW_SAMPLES / SAMPLE_RATE * FRAME_RATE
_BASSES = (32, 33, 33, 34, 35, 36, 38, 39)
_USUAL = (*range(8), *range(16, 32), *range(24, 31), 0, 0, 25, 25, 25, 29, 30, *range(48, 55), 61, 62, 81, 89)
_HERTZ = bin_frequencies()
_SPLATTER = 1 / (1 + ((_HERTZ[:, None] - _HERTZ) / (5 + 0.006 * _HERTZ)) ** 2) ** 1.5
_SPLATTER = (_SPLATTER / _SPLATTER.sum(axis=1, keepdims=True)).astype(np.float32)


@dataclass(frozen=True)
class Band:
    notes: Floats  # (fonts, programs, pitches, ages, bins)
    drums: Floats  # (fonts, drums, bins)
    voices: Floats  # (frames, bins) of real singers, in their order, each of unit power.
    voice_pitches: Floats

    def play(self, table: Floats, frames: int, rng: Generator) -> tuple[Floats, Integers, Floats]:
        """Notes that are timed in frames, as (power, the melody's label, chroma) for each frame."""
        parts, programs = table[:, PART].astype(int), table[:, PROGRAM].astype(int)
        is_drum, is_bass = programs == DRUM_PROGRAM, (programs >= 32) & (programs < 40)
        other = np.where(is_bass, rng.choice(_BASSES), rng.choice(_USUAL, 32)[parts])
        programs = np.where((rng.random(32) < 0.55)[parts] | (programs >= 96), other, programs)
        kept = rng.random(32) < rng.choice([1, 0.8, 0.8, 0.45])
        if (chordal := parts[~is_drum & ~is_bass & (parts != LEAD_PART)]).size:
            kept[rng.choice(chordal)] = True
        gains = table[:, GAIN] * (10 ** rng.normal(0, 0.45, 32))[parts] * rng.lognormal(0, 0.4, len(table))
        gains *= np.where(is_bass, 2, 1) * np.where(is_drum, 10 ** rng.uniform(-0.5, 0.9), 1)
        is_sung = (parts == LEAD_PART) & (rng.random() < 0.88)
        plays = (kept[parts] | (parts == LEAD_PART)) & ~is_sung

        starts = table[:, START] + rng.normal(0, rng.uniform(0.05, 0.3), len(table))
        ends = np.maximum(table[:, END], starts) + rng.exponential(1.5, 32)[parts] + 0.3
        pitches = table[:, PITCH] + rng.normal(0, 0.06, 32)[parts]
        pitches += 12 * ~is_bass * rng.choice([-1, 0, 0, 0, 0, 0, 1], 32)[parts]
        fonts, tonal = rng.integers(len(self.notes), size=32)[parts], plays & ~is_drum
        steady, changing = np.zeros((2, frames, BINS), np.float32)
        chroma = np.zeros((frames, 12), np.float32)
        rows = np.column_stack([starts, ends, pitches, gains, fonts, programs]).astype(np.float32)
        _add_notes(rows[tonal], self.notes, steady, changing, chroma)
        hits = plays & is_drum & (table[:, PITCH] >= DRUMS.start) & (table[:, PITCH] < DRUMS.stop)
        struck = _struck(starts[hits], table[hits, PITCH].astype(int) - DRUMS.start, gains[hits], frames)
        power = steady + changing @ _SPLATTER + struck @ self.drums[rng.integers(len(self.drums))]
        melody = np.full(frames, SILENT if is_sung.any() else UNKNOWN)
        if is_sung.any():
            voice = self.sing(table[is_sung], melody, rng)
            level = power[:, 70:].sum(axis=1).mean() + 1e-3
            power += voice * np.float32(level * 10 ** rng.uniform(-0.6, 0.7))
        return power, melody, chroma

    def sing(self, table: Floats, melody: Integers, rng: Generator) -> Floats:
        """Early and late, off pitch and with notes of the singer's own. It fills in `melody`."""
        table = table[np.diff(table[:, START], prepend=-np.inf) > 0.4]
        count, looseness = len(table), rng.uniform(0, 1) ** 2
        drift = gaussian_filter1d(rng.normal(0, 4 * looseness, count), 2) + rng.normal(0, 0.5, count)
        starts = np.sort(table[:, START] + drift)
        lengths = (table[:, END] - table[:, START]) * rng.uniform(0.6, 1.4, count) + 1
        ends = np.minimum(starts + lengths, np.append(starts[1:], np.inf))
        swapped = np.arange(count) + rng.choice([-1, 1], count) * (rng.random(count) < 0.3 * looseness)
        pitches = table[swapped.clip(0, count - 1), PITCH]
        first = int(rng.integers(len(self.voices) - len(melody)))
        voices, own = (values[first : first + len(melody)] for values in (self.voices, self.voice_pitches))
        pitches = pitches + 12 * np.round((np.median(own) + rng.uniform(-3, 7) - np.median(pitches)) / 12)
        errors = rng.normal(0, rng.uniform(0.1, 0.35), count)
        rows = np.column_stack([starts, ends, pitches + errors, rng.lognormal(0, 0.5, count)])
        scoops = np.column_stack(
            [starts - 0.3, starts + 0.7, pitches - rng.uniform(0.3, 1.5, count), rows[:, 3]]
        )
        rows = np.vstack([rows, scoops[rng.random(count) < rng.uniform(0, 0.6)]]).astype(np.float32)
        steady, changing = np.zeros((2, len(melody), BINS), np.float32)
        _add_voice(rows, voices, own, steady, changing)
        for start, end, pitch in zip(starts, ends, pitches, strict=True):
            melody[max(0, round(start)) : max(0, round(end))] = round(pitch) % 12
        voice: Floats = gaussian_filter1d(steady + changing @ _SPLATTER, rng.uniform(0.1, 1.1), axis=1)
        return voice


def _struck(starts: Floats, drums: Integers, gains: Floats, frames: int) -> Floats:
    """Each drum's power under each frame's window."""
    near = np.floor(starts).astype(int) + np.arange(-1, 3)[:, np.newaxis]
    powers = gains * np.cos(np.pi * (starts - near) / _WINDOW_FRAMES) ** 4 * (near >= 0) * (near < frames)
    struck = np.zeros((frames, len(DRUMS)), np.float32)
    np.add.at(struck, (near.clip(0, frames - 1), drums), powers)
    return struck


@compiled
def _add(
    spectrum: Floats, semitones: float, row: Floats, frame: int, steady: Floats, changing: Floats
) -> float:
    """The part of a note under the window's whole length is a sharp line, and the rest is splatter."""
    a = min(max((row[START] - frame) / _WINDOW_FRAMES, -0.5), 0.5) * 2 * np.pi
    b = min(max((row[END] - frame) / _WINDOW_FRAMES, -0.5), 0.5) * 2 * np.pi
    amplitude = (b - a + np.sin(b) - np.sin(a)) / (2 * np.pi)
    energy = (1.5 * (b - a) + 2 * (np.sin(b) - np.sin(a)) + (np.sin(2 * b) - np.sin(2 * a)) / 4) / (3 * np.pi)
    sharp, rest = np.float32(row[GAIN] * amplitude**2), np.float32(row[GAIN] * max(energy - amplitude**2, 0))
    whole = int(np.floor(semitones * BINS_PER_SEMITONE))
    part = np.float32(semitones * BINS_PER_SEMITONE - whole)
    low, high = max(0, whole + 1), min(BINS, BINS + whole)
    source, into, around = spectrum[low - whole - 1 :], steady[frame, low:high], changing[frame, low:high]
    for n in range(high - low):
        value = source[n + 1] + part * (source[n] - source[n + 1])
        into[n] += sharp * value
        around[n] += rest * value
    return float(amplitude)


@compiled
def _add_notes(rows: Floats, spectra: Floats, steady: Floats, changing: Floats, chroma: Floats) -> None:
    for row in rows:
        nearest = min(max(round((row[PITCH] - 28) / 4), 0), spectra.shape[2] - 1)
        ages = spectra[int(row[PART]), int(row[PROGRAM]), nearest]
        for frame in range(max(0, int(row[START]) - 1), min(len(steady), int(row[END]) + 3)):
            age = min(max(int(frame - row[START]) // 2, 0), AGES - 1)
            share = _add(ages[age], row[PITCH] - 28 - 4 * nearest, row, frame, steady, changing)
            chroma[frame, round(row[PITCH]) % 12] += share * row[GAIN]


@compiled
def _add_voice(rows: Floats, voices: Floats, pitches: Floats, steady: Floats, changing: Floats) -> None:
    for row in rows:
        for frame in range(max(0, int(row[START]) - 1), min(len(steady), int(row[END]) + 3)):
            _add(voices[frame], row[PITCH] - pitches[frame], row, frame, steady, changing)
