"""Guess the genre of a sound."""

import numpy as np

from core.activity import Activity, activity
from core.arrays import Floats, Levels
from core.description import describe
from core.genre.model import GenreModel
from core.sound import Sound
from core.spectrogram import FRAME_RATE
from index.genres.results import Genre, GenreGuess

_LEAST_MUSIC_SHARE = 0.25
_ENOUGH_MUSIC_SECONDS = 30


def guess_of(sound: Sound, model: GenreModel) -> GenreGuess:
    return guess_from(describe(sound), activity(sound.spectrogram), model)


def guess_from(description: Floats, kinds: Levels, model: GenreModel) -> GenreGuess:
    enough = min(_LEAST_MUSIC_SHARE * np.count_nonzero(kinds), _ENOUGH_MUSIC_SECONDS * FRAME_RATE)
    is_music = bool(np.count_nonzero(kinds == Activity.MUSIC) >= enough)
    probabilities = model.probabilities(description)
    genres = (
        Genre(name=str(model.names[k]), probability=float(probabilities[k]))
        for k in np.argsort(-probabilities)
    )
    return GenreGuess(genres=tuple(genres), is_music=is_music)
