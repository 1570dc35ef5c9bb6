"""Batches that never show an example the same way twice."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import median_filter

from gigprint.core.arrays import Floats, Integers
from gigprint.core.dsp.spectrogram import BINS, Spectrogram
from gigprint.core.notation.vocabulary import BASIC_QUALITIES, NO_CHORD
from gigprint.core.pitch.table import BINS_PER_SEMITONE, STEP_FRAMES, loudness, pitch_table
from training.chords.shards import FRAMES, Shard

_MOST_SEMITONES = 3


class Backdrops:
    """What real records hold beside their chords: drums, consonants and the wash of everything else."""

    def __init__(self, real: Shard, rng: Generator, *, count: int = 400) -> None:
        chosen = real.levels[rng.permutation(len(real))[:count]]
        self._levels = [median_filter(levels, (1, 4 * BINS_PER_SEMITONE + 1)) for levels in chosen]

    def one(self, rng: Generator) -> Floats:
        magnitudes = Spectrogram(self._levels[rng.integers(len(self._levels))]).magnitudes()
        grain = np.sqrt(rng.standard_gamma(3, magnitudes.shape, np.float32) / 3)
        return np.roll(magnitudes * grain, rng.integers(FRAMES), axis=0)


def example(
    shard: Shard, number: int, frames: int, backdrops: Backdrops | None, rng: Generator
) -> tuple[Floats, Integers]:
    """A pitch table and each frame's state: in another key and tempo, equalised, and over a backdrop."""
    spectrogram = Spectrogram(shard.levels[number])
    magnitudes, level = spectrogram.magnitudes(), loudness(spectrogram)
    if backdrops and rng.random() < 0.5:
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
    states = shard.states[number, places]
    is_chord = (states >= 0) & (states < NO_CHORD)
    moved = np.where(is_chord, (states + semitones * len(BASIC_QUALITIES)) % NO_CHORD, states)
    return pitch_table(magnitudes[places] / level[places, np.newaxis], cents), moved.reshape(-1, STEP_FRAMES)
