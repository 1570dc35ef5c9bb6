"""Synthetic music and voice notes, for a run that is given none."""

from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.notes import Note
from gigprint.core.audio.decoding import decode
from gigprint.core.errors import AudioError
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import LIVE_BAND, play
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import in_hall
from gigprint.core.synthesis.songs import compose
from gigprint.index.files.walk import find_music

TRACKS = 120
TRACK_SECONDS = 240
NOTES = 60
_CLEAR_NOTES = 30


def synthesise_music(folder: Path) -> Path:
    folder.mkdir()
    with ProcessPoolExecutor() as pool:
        list(pool.map(partial(write_track, folder), range(TRACKS)))
    return folder


def synthesise_notes(folder: Path) -> list[Note]:
    """Live takes in a hall. One in five is of a song that the music lacks."""
    folder.mkdir()
    for number in range(NOTES):
        song = compose(number if number % 5 else TRACKS + number, seconds=30)
        take = play(song, LIVE_BAND, semitones=number % 5 - 2, tempo=0.9 + number % 3 / 10)
        (folder / f"{number}.ogg").write_bytes(voice_note(in_hall(take[9 * RATE : 18 * RATE], seed=number)))
    return [
        Note(folder / f"{number}.ogg", "live", str(number) if number % 5 else "") for number in range(NOTES)
    ]


def clear_notes(music: Path, folder: Path) -> list[Path]:
    """Nine seconds from the middles of some tracks, as voice notes."""
    folder.mkdir()
    files = [found for found in find_music(music) if isinstance(found, Path)]
    for number, path in enumerate(files[:: -(-len(files) // _CLEAR_NOTES)]):
        with path.open("rb") as file, suppress(AudioError):
            samples = np.concatenate(list(decode(file, rate=RATE)))
            middle = samples[max(0, len(samples) - 9 * RATE) // 2 :][: 9 * RATE]
            (folder / f"{number}.ogg").write_bytes(voice_note(middle))
    return sorted(folder.iterdir())


def write_track(folder: Path, seed: int) -> Path:
    samples = play(compose(seed, seconds=TRACK_SECONDS))
    mp3 = encode(samples, "mp3", "libmp3lame", rate=44_100, layout="stereo", bit_rate=192_000)
    (track := folder / f"{seed}.mp3").write_bytes(mp3)
    return track
