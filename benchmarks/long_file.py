"""Index one two-hour file, and ask for positions from its start to its end."""

from pathlib import Path

import gigprint
from benchmarks.figure import Figure
from benchmarks.memory import peak_megabytes
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import play
from gigprint.core.synthesis.encoding import encode_blocks, voice_note
from gigprint.core.synthesis.hall import in_hall
from gigprint.core.synthesis.songs import compose

_SONGS = 40
_SONG_SECONDS = 180
_ASKED_SONGS = (0, 13, 26, 39)
_NOTE_START_SECONDS = _SONG_SECONDS - 10


async def measure(scratch: Path) -> list[Figure]:
    concert, data = scratch / "concert.mp3", scratch / "long"
    songs = (play(compose(seed, seconds=_SONG_SECONDS))[: _SONG_SECONDS * RATE] for seed in range(_SONGS))
    with concert.open("wb") as file:
        encode_blocks(songs, file, "mp3", "libmp3lame", rate=44_100, layout="stereo")

    peak = await peak_megabytes("--data", str(data), "index", "add", str(concert))

    errors = []
    async with gigprint.Library(data) as library:
        for seed in _ASKED_SONGS:
            heard = play(compose(seed, seconds=_SONG_SECONDS))[_NOTE_START_SECONDS * RATE :][: 9 * RATE]
            [match] = (await library.identify(voice_note(in_hall(heard)))).matches
            errors.append(abs(match.offset_seconds - seed * _SONG_SECONDS - _NOTE_START_SECONDS))
    return [
        Figure("Two-hour file, peak of all processes", peak, "allowed", 1000, "MB", most=1),
        Figure("Two-hour file, worst position error", max(errors), "allowed", 0.5, "s", most=1),
    ]
