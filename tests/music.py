"""The synthetic songs that the tests index, and the voice notes made from them."""

from functools import cache

import numpy as np

from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import LIVE_BAND, play
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import in_hall
from gigprint.core.synthesis.songs import compose

# A song's place in this list is its seed.
SONGS = [
    ("Paper Lanterns", "The Night Ferries"),
    ("Salt on the Wire", "The Night Ferries"),
    ("Copper Rain", "Marigold Static"),
    ("Last Tram Home", "Marigold Static"),
    ("Тиха вода", "Океан Снів"),
    ("Glass Orchard", "Björk & the Beetles"),
]
ABSENT = 100


@cache
def studio(seed, seconds=30):
    samples = play(compose(seed, seconds=seconds))
    samples.flags.writeable = False
    return samples


def excerpt(samples, start=10, seconds=9):
    return samples[round(start * RATE) : round((start + seconds) * RATE)]


def write_track(path, seed, *, seconds=30, **tags):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(encode(studio(seed, seconds), tags=tags))
    return path


@cache
def live(seed, *, semitones=-2, tempo=1.08, seconds=30):
    """Another band's take."""
    return play(compose(seed, seconds=seconds), LIVE_BAND, semitones=semitones, tempo=tempo)


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def joined(*parts):
    return np.concatenate(parts)


@cache
def hall_note(seed, *, start=10, seconds=9, snr_db=10):
    """The studio recording, through a hall."""
    return voice_note(in_hall(excerpt(studio(seed), start, seconds), snr_db=snr_db, seed=seed + start))


@cache
def live_note(seed, *, semitones=-2, tempo=1.08, start=10, seconds=9, snr_db=10):
    """Another band's take, through a hall. `start` is the position in the studio recording."""
    take = live(seed, semitones=semitones, tempo=tempo)
    return voice_note(in_hall(excerpt(take, start / tempo, seconds), snr_db=snr_db, seed=seed + start))
