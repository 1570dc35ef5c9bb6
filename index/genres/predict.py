"""Guess the genre of a sound."""

import numpy as np

from gigprint.core.activity.detector import Activity, activity
from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.features.vector import feature_vector
from gigprint.core.genre.model import GenreModel
from gigprint.index.genres.results import Genre, GenreGuess

_LEAST_MUSIC_SHARE = 0.25
_ENOUGH_MUSIC_SECONDS = 30


def guess_of(sound: Sound, model: GenreModel) -> GenreGuess:
    return guess_from(feature_vector(sound), activity(sound.spectrogram), model, sound.spectrogram)


def guess_from(
    features: Floats, kinds: Levels, model: GenreModel, spectrogram: Spectrogram | None = None
) -> GenreGuess:
    enough = min(_LEAST_MUSIC_SHARE * np.count_nonzero(kinds), _ENOUGH_MUSIC_SECONDS * FRAME_RATE)
    is_music = bool(np.count_nonzero(kinds == Activity.MUSIC) >= enough)
    probabilities = model.probabilities(features, spectrogram)
    genres = (
        Genre(name=str(model.names[k]), probability=float(probabilities[k]))
        for k in np.argsort(-probabilities)
    )
    return GenreGuess(genres=tuple(genres), is_music=is_music)
