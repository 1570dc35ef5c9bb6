"""The set list of a four-hour recording: its speed against the music's, and its memory."""

import time
from io import BytesIO
from pathlib import Path

from benchmarks.figure import Figure
from benchmarks.memory import peak_megabytes
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import LIVE_BAND, play
from gigprint.core.synthesis.encoding import encode_blocks
from gigprint.core.synthesis.hall import crowd, in_hall
from gigprint.core.synthesis.songs import compose

_SONGS = 4
_SONG_SECONDS = 210
_GAP_SECONDS = 30
_REPEATS = 15


async def measure(data: Path, scratch: Path) -> list[Figure]:
    """With `--music` the library lacks these songs, so every window takes every round."""
    takes = (
        play(compose(seed, seconds=_SONG_SECONDS), LIVE_BAND)[: _SONG_SECONDS * RATE]
        for seed in range(_SONGS)
    )
    parts = (part for take in takes for part in (crowd(_GAP_SECONDS), in_hall(take)))
    encode_blocks(parts, one_set := BytesIO(), "mp3", "libmp3lame", rate=44_100, layout="stereo")
    (recording := scratch / "four-hours.mp3").write_bytes(one_set.getvalue() * _REPEATS)
    music_seconds = _REPEATS * _SONGS * (_SONG_SECONDS + _GAP_SECONDS)

    started = time.perf_counter()
    peak = await peak_megabytes("--data", str(data), "setlist", str(recording))
    return [
        Figure("Set list, music", music_seconds, "time taken", time.perf_counter() - started, "s", least=30),
        Figure("Set list, peak of all processes", peak, "allowed", 1000, "MB", most=1),
    ]
