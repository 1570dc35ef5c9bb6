import asyncio
import os
import shutil
import socket
from contextlib import aclosing
from io import FileIO
from types import SimpleNamespace

import pytest

import gigprint
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.matching.significance import Fit
from gigprint.core.synthesis.encoding import encode
from gigprint.index.decoders import live_worker
from gigprint.index.setlists.search import without_copies
from tests.gigprint.command import json_lines, run
from tests.index.setlists.icecast import icecast, on_air
from tests.music import ABSENT, SONGS, excerpt, joined, studio


def mp3(*pieces):
    return encode(joined(*pieces), "mp3", "libmp3lame", bit_rate=64_000)


async def test_a_song_in_a_pipe_is_named_once_before_fifteen_seconds_have_come(library):
    wav = encode(
        joined(
            excerpt(studio(ABSENT), 0, 10),
            excerpt(studio(1), 0, 15),
            excerpt(studio(1), 15, 5),
            excerpt(studio(2)),
        ),
        "wav",
        "pcm_s16le",
    )
    so_far = len(wav) * 25 // 39
    reading, writing = os.pipe()
    async with aclosing(library.follow(f"/dev/fd/{reading}")) as songs, asyncio.timeout(120):
        with os.fdopen(writing, "wb") as pipe, os.fdopen(reading, "rb"):
            first, _ = await asyncio.gather(anext(songs), asyncio.to_thread(pipe.write, wav[:so_far]))
            await asyncio.to_thread(pipe.write, wav[so_far:])
        later = [song.track.title async for song in songs]
    assert (first.track.title, first.start_seconds) == (SONGS[1][0], pytest.approx(10, abs=0.5))
    assert later == [SONGS[2][0]]


@pytest.mark.skipif(not shutil.which("icecast2"), reason="Icecast is not installed")
async def test_a_station_is_joined_again_after_a_drop(library, tmp_path):
    dropped = asyncio.Event()
    with icecast("icecast2", tmp_path) as port:
        songs = library.follow(f"http://127.0.0.1:{port}/radio.m3u", on_drop=lambda *_: dropped.set())
        async with aclosing(songs), asyncio.timeout(120):
            with on_air(port) as source:
                source.sendall(mp3(excerpt(studio(0), 0, 12)))
                first = await anext(songs)
            coming = asyncio.ensure_future(anext(songs))
            await dropped.wait()
            with on_air(port) as source:
                source.sendall(mp3(excerpt(studio(0), 18, 6), excerpt(studio(3), 0, 14)))
                second = await coming
    assert [first.track.title, second.track.title] == [SONGS[0][0], SONGS[3][0]]


def test_the_command_prints_json_lines_and_no_password(data, tmp_path):
    (tmp_path / "radio.mp3").write_bytes(mp3(excerpt(studio(0), 5, 5)))
    [line] = json_lines(run(data, "listen", "radio.mp3", "--json"))
    assert (line["title"], line["start"]) == (SONGS[0][0], pytest.approx(-5, abs=0.5))

    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        result = run(data, "listen", f"http://me:secret@127.0.0.1:{closed.getsockname()[1]}/", "--json")
    assert (result.exit_code, json_lines(result)[0]["error"]) == (1, "cannot be read: connection refused")
    assert "secret" not in result.output


async def test_no_other_kind_of_address_is_opened(library):
    with pytest.raises(gigprint.AudioError, match="only http and https"):
        await anext(library.follow("file:///radio.mp3"))


def test_a_chained_ogg_in_a_pipe_goes_on_where_its_codec_changes(tmp_path):
    links = [encode(excerpt(studio(0), 0, 2), "ogg", codec) for codec in ("libopus", "flac")]
    (tmp_path / "chain").write_bytes(b"".join(links))
    with FileIO(tmp_path / "chain") as file:
        samples = sum(map(len, live_worker._from_pipe(live_worker._Pipe(file))))
    assert samples / SAMPLE_RATE == pytest.approx(4, abs=0.4)


async def test_a_copy_does_not_take_over_in_a_window_that_misses_the_announced_track(library):
    codes = (await library._snapshots.current()).encoded.hashprints
    tracks = {1: codes[1], 2: codes[2], 99: codes[1]}
    snapshot = SimpleNamespace(tracks=tracks, encoded=SimpleNamespace(hashprints=tracks))
    copy, other = (Candidate(key, 3 * CONFIDENT, Fit(9, 0)) for key in (99, 2))
    assert without_copies([[copy, other]], snapshot) == [[copy, other]]
    assert without_copies([[copy, other]], snapshot, preferred=[1]) == [[other]]
