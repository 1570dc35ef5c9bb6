"""Grow a library with tracks that behave like music, made from the spectrograms that it holds.

Each is spliced from passages that no search can undo: played backwards, or else moved beyond the
search's range in both key and tempo.
"""

import hashlib
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats, Levels
from gigprint.core.audio.tags import Tags
from gigprint.core.dsp.envelopes import ENVELOPE_RATE, Envelopes
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, FRAME_RATE, Spectrogram
from gigprint.core.features.vector import feature_vector
from gigprint.index.library import Library
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases.sqlite import SqliteDatabase
from gigprint.index.storage.records import Addition, File, Stamp
from gigprint.index.storage.schema import LIBRARY

ARTIST = "Synthetic distractor"
TRACK_SECONDS = 240

_PASSAGE_SECONDS = (15, 40)
_BACKWARDS_SHARE = 0.7
_BATCH = 50
_FINER = round(ENVELOPE_RATE / FRAME_RATE)


async def grow(data: Path, tracks: int) -> None:
    """The filters stay those of the real music: the distractors add nothing to the covariances."""
    database = SqliteDatabase(data, LIBRARY)
    try:
        await database.open()
        catalogue = Catalogue(database)
        entries = await catalogue.entries()
        if len(entries) >= tracks:
            return
        real = [await catalogue.sound(e.track.id) for e in entries if e.track.artist != ARTIST]
        sounds = [sound for sound in real if sound and sound.seconds >= 20]
        description = np.nan_to_num(feature_vector(sounds[0]))
        for start in range(len(entries), tracks, _BATCH):
            seeds = range(start, min(start + _BATCH, tracks))
            await catalogue.apply(_addition(seed, sounds, description) for seed in seeds)
    finally:
        await database.aclose()
    async with Library(data) as library:
        await library.add()


def distractor(seed: int, sounds: Sequence[Sound]) -> Sound:
    rng, frames = np.random.default_rng(seed), round(TRACK_SECONDS * FRAME_RATE)
    passages: list[tuple[Levels, Levels]] = []
    while sum(len(levels) for levels, _ in passages) < frames:
        passages.append(_passage(sounds[int(rng.integers(len(sounds)))], rng))
    levels, envelopes = map(np.concatenate, zip(*passages, strict=True))
    return Sound(Spectrogram(levels[:frames]), Envelopes(envelopes[: frames * _FINER]))


def _passage(sound: Sound, rng: np.random.Generator) -> tuple[Levels, Levels]:
    assert sound.envelopes
    backwards = rng.random() < _BACKWARDS_SHARE
    semitones = rng.choice([-1, 1]) * rng.uniform(1 if backwards else 7, 10)
    tempo = rng.uniform(1, 1.35) if backwards else rng.uniform(1.5, 1.8)
    tempo **= rng.choice([-1, 1])
    length = min(rng.uniform(*_PASSAGE_SECONDS) * FRAME_RATE * tempo, len(sound.spectrogram) - 1)
    times = rng.uniform(0, len(sound.spectrogram) - 1 - length) + np.arange(0, length, tempo)
    frames = times[:: -1 if backwards else 1].astype(int)
    # What moves in from beyond the edge is taken from an octave further in.
    bins = np.arange(BINS) - round(semitones * BINS_PER_OCTAVE / 12)
    bins += BINS_PER_OCTAVE * ((bins < 0).astype(int) - (bins >= BINS))
    return sound.spectrogram.levels[frames][:, bins], sound.envelopes.levels[frames.repeat(_FINER) * _FINER]


def _addition(seed: int, sounds: Sequence[Sound], description: Floats) -> Addition:
    name = f"distractor-{seed}"
    tags = Tags(title=name, artist=ARTIST)
    file = File(Path("/distractors", name), Stamp(0, 0), hashlib.sha256(name.encode()).hexdigest(), tags)
    return Addition(file, distractor(seed, sounds), {}, description)
