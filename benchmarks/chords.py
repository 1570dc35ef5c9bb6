"""Chords of a song on one core against the music's own speed, and the memory that an hour takes."""

import time
from io import BytesIO
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.memory import peak_megabytes
from gigprint.core.audio.load import load_sound
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import play
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.songs import compose

_SONG_SECONDS = 240
_SONGS_PER_HOUR = 15


async def measure(scratch: Path) -> list[Figure]:
    samples = play(compose(0, seconds=_SONG_SECONDS))[: _SONG_SECONDS * RATE]
    song = encode(samples, "mp3", "libmp3lame", rate=44_100, layout="stereo", bit_rate=192_000)
    estimate_harmony(load_sound(BytesIO(song)))
    started = time.process_time()
    estimate_harmony(load_sound(BytesIO(song)))
    taken = time.process_time() - started
    (hour := scratch / "hour.mp3").write_bytes(song * _SONGS_PER_HOUR)
    peak = await peak_megabytes("chords", str(hour))
    return [
        Figure("Chords, music", _SONG_SECONDS, "processor time with decoding", taken, "s", least=50),
        Figure("Chords of an hour, peak of all processes", peak, "allowed", 1000, "MB", most=1),
    ]
