"""Spectrograms of the synthetic songs, made once for the tests of each stage."""

from functools import cache
from io import BytesIO

import numpy as np

from gigprint.core.audio.load import load_sound
from gigprint.core.dsp.spectrogram import BINS, Spectrogram
from gigprint.core.hashprint.library_encoder import shipped_encoder
from tests.core.audio.containers import sndfile
from tests.music import studio

SEEDS = (0, 1, 2)


def sound_of(samples):
    return load_sound(BytesIO(sndfile(samples, "WAV", "FLOAT")))


def heard(samples):
    return sound_of(samples).spectrogram


@cache
def track(seed):
    return heard(studio(seed))


encoder = shipped_encoder


def silence(frames):
    return Spectrogram(np.zeros((frames, BINS), np.uint8))


def static(frames, seed=0):
    return Spectrogram(np.random.default_rng(seed).integers(150, 200, (frames, BINS), np.uint8))


def joined(*parts):
    return Spectrogram(np.concatenate([part.levels for part in parts]))


def random_codes(*shape, seed=0):
    return np.random.default_rng(seed).integers(0, 2**64, shape, np.uint64)
