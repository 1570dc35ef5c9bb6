"""Batches that never show an example the same way twice."""

import numpy as np
from numpy.random import Generator
from scipy.ndimage import median_filter

from gigprint.core.arrays import Floats
from gigprint.core.chords.network import BASS_COLUMNS, NOTE_COLUMNS
from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, Spectrogram, bin_frequencies, to_levels
from gigprint.core.notation.vocabulary import NO_CHORD
from gigprint.core.pitch.table import BINS_PER_SEMITONE, SEMITONES, STEP_FRAMES, loudness, pitch_table
from training.chords.shards import FRAMES, Shard

_MOST_SEMITONES = 3
_DRY_SHARE = 0.7
_WASH_SHARE, _HALL_SHARE, _RESONANT_SHARE = 0.3, 0.35, 0.3  # Of the dry takes.


class Surroundings:
    """Changes a dry power spectrogram.

    That is less true than changing the sound, but so cheap that every example can have a new room.
    """

    def __init__(self, rendered: Shard, real: Shard, rng: Generator, *, count: int = 400) -> None:
        records = real.levels[rng.permutation(len(real))[:count], 0]
        # A record's wash is its drums, its consonants and all else that has no pitch.
        washes = np.concatenate([median_filter(one, (1, 4 * BINS_PER_SEMITONE + 1)) for one in records])
        self._grain: Floats = np.asarray(rng.standard_gamma(3, washes.shape) / 3, np.float32)
        self._washes: Floats = np.square(Spectrogram(washes).magnitudes()) * self._grain
        without_chords = rendered.levels[rendered.targets[..., NO_CHORD].all(axis=1), 1]
        self._noises: Floats = Spectrogram(np.concatenate(without_chords)).magnitudes() ** 2

    def around(self, power: Floats, rng: Generator) -> Floats:
        if rng.random() < _WASH_SHARE:
            power = _mixed(power, self._washes, rng.uniform(-18, 2), rng)
        if rng.random() < _HALL_SHARE:
            return _mixed(self._in_hall(power, rng), self._noises, rng.uniform(-22, -5), rng)
        return power * (np.float32(0.2) + _resonances(rng)) if rng.random() < _RESONANT_SHARE else power

    def _in_hall(self, power: Floats, rng: Generator) -> Floats:
        decay = 10 ** (-6 / (FRAME_RATE * 2 ** rng.uniform(-0.7, 2)))
        lags = np.subtract.outer(*[np.arange(len(power))] * 2)
        echoes = np.where((lags >= 0) & (lags < 32), (1 - decay) * decay ** np.abs(lags), 0).astype(
            np.float32
        )
        tail = echoes @ power * _stretch(self._grain, len(power), rng) * _resonances(rng)
        bass_cut = 1 + (rng.uniform(20, 250) / bin_frequencies()) ** 4
        return np.asarray((np.float32(10 ** rng.uniform(-1.5, 0)) * power + tail) / bass_cut, np.float32)


def _stretch(frames: Floats, length: int, rng: Generator) -> Floats:
    return frames[rng.integers(len(frames) - length + 1) :][:length]


def _mixed(power: Floats, others: Floats, decibels: float, rng: Generator) -> Floats:
    other = np.roll(_stretch(others, len(power), rng), rng.integers(-6, 7), axis=1)
    return power + np.float32(10 ** (decibels / 10) * power.sum() / other.sum()) * other


def _resonances(rng: Generator) -> Floats:
    """A room or a guitar's body has another gain for every partial. In power it is exponentially spread."""
    gains = rng.exponential(size=SEMITONES).repeat(BINS_PER_SEMITONE)
    return np.convolve(gains, np.ones(3) / 3, "same").astype(np.float32)


def example(shard: Shard, frames: int, surroundings: Surroundings, rng: Generator) -> tuple[Floats, Floats]:
    """A pitch table and each step's targets: in another key, tempo and place, and equalised."""
    number, is_dry = rng.integers(len(shard)), rng.random() < _DRY_SHARE
    speed = min(2 ** rng.uniform(-0.25, 0.25), (FRAMES - 1) / frames)
    first = rng.uniform(0, FRAMES - 1 - speed * frames + 1e-6)
    places = (first + speed * np.arange(frames)).round().astype(int)
    heard = Spectrogram(shard.levels[number, 0 if is_dry else rng.integers(1, shard.levels.shape[1]), places])
    decibels = np.interp(np.arange(BINS), np.linspace(0, BINS, 12), rng.normal(0, 3.5, 12))
    power: Floats = heard.magnitudes() ** 2 * (10 ** (decibels / 10)).astype(np.float32)
    power = surroundings.around(power, rng) if is_dry else power
    level = loudness(Spectrogram(to_levels(power.max(axis=1, keepdims=True))))
    semitones = int(rng.integers(-_MOST_SEMITONES, _MOST_SEMITONES + 1))
    cents = shard.cents[number] + rng.normal(0, 6) - 100 * semitones
    targets = shard.targets[number, places[rng.integers(STEP_FRAMES) :: STEP_FRAMES]].astype(np.float32)
    for columns in (slice(0, NO_CHORD), BASS_COLUMNS, NOTE_COLUMNS):
        per_root = (columns.stop - columns.start) // 12
        targets[:, columns] = np.roll(targets[:, columns], semitones * per_root, axis=1)
    return pitch_table(np.sqrt(power / level[:, np.newaxis] ** 2, dtype=np.float32), cents), targets
