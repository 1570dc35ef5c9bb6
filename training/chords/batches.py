"""Batches that never show an example the same way twice."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import median_filter

from gigprint.core.arrays import Floats
from gigprint.core.chords.network import BASS_COLUMNS, NOTE_COLUMNS
from gigprint.core.dsp.spectrogram import BINS, Spectrogram
from gigprint.core.notation.vocabulary import NO_CHORD
from gigprint.core.pitch.table import BINS_PER_SEMITONE, STEP_FRAMES, loudness, pitch_table
from training.chords.shards import FRAMES, Shard

_MOST_SEMITONES = 3
_DRY_SHARE = 0.55


class Backdrops:
    """What real records hold beside their chords: drums, consonants and the wash of everything else."""

    def __init__(self, real: Shard, rng: Generator, *, count: int = 400) -> None:
        chosen = real.levels[rng.permutation(len(real))[:count], 0]
        self._levels = [median_filter(levels, (1, 4 * BINS_PER_SEMITONE + 1)) for levels in chosen]

    def one(self, rng: Generator) -> Floats:
        magnitudes = Spectrogram(self._levels[rng.integers(len(self._levels))]).magnitudes()
        grain = np.sqrt(rng.standard_gamma(3, magnitudes.shape, np.float32) / 3)
        return np.roll(magnitudes * grain, rng.integers(FRAMES), axis=0)


def example(shard: Shard, frames: int, backdrops: Backdrops, rng: Generator) -> tuple[Floats, Floats]:
    """A pitch table and each step's targets: in another key and tempo, equalised, and over a backdrop."""
    number, is_dry = rng.integers(len(shard)), rng.random() < _DRY_SHARE
    spectrogram = Spectrogram(shard.levels[number, 0 if is_dry else rng.integers(1, shard.levels.shape[1])])
    magnitudes, level = spectrogram.magnitudes(), loudness(spectrogram)
    if is_dry and rng.random() < 0.35:
        backdrop = backdrops.one(rng)
        gain = 10 ** (rng.uniform(-18, 2) / 20) * np.linalg.norm(magnitudes) / np.linalg.norm(backdrop)
        magnitudes = np.sqrt(magnitudes**2 + (np.float32(gain) * backdrop) ** 2)
    decibels = np.interp(np.arange(BINS), np.linspace(0, BINS, 12), rng.normal(0, 3.5, 12))
    magnitudes = magnitudes * (10 ** ((decibels + rng.normal(-2, 2)) / 20)).astype(np.float32)
    speed = min(2 ** rng.uniform(-0.25, 0.25), (FRAMES - 1) / frames)
    places = (
        (rng.uniform(0, FRAMES - 1 - speed * frames + 1e-6) + speed * np.arange(frames)).round().astype(int)
    )
    semitones = int(rng.integers(-_MOST_SEMITONES, _MOST_SEMITONES + 1))
    cents = shard.cents[number] + rng.normal(0, 6) - 100 * semitones
    targets = (
        shard.targets[number, places]
        .astype(np.float32)
        .reshape(-1, STEP_FRAMES, NOTE_COLUMNS.stop)
        .mean(axis=1)
    )
    for columns in (slice(0, NO_CHORD), BASS_COLUMNS, NOTE_COLUMNS):
        targets[:, columns] = np.roll(
            targets[:, columns], semitones * (columns.stop - columns.start) // 12, 1
        )
    return pitch_table(magnitudes[places] / level[places, np.newaxis], cents), targets
