from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import pytest

import gigprint
from gigprint import SetList, Song, Track
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd, in_hall
from tests.music import ABSENT, SONGS, joined, live, studio


async def test_a_concert_comes_back_in_order_with_its_times(library, tmp_path):
    (copy := tmp_path / f"{SONGS[0][0]}.mp3").write_bytes(encode(studio(0), "mp3", "libmp3lame"))
    await library.add(copy)
    takes = (live(0), live(ABSENT), live(3, semitones=1, tempo=0.9), live(3, semitones=1, tempo=0.9))
    parts = [part for n, take in enumerate(takes) for part in (crowd(11 + n, seed=n), in_hall(take, seed=n))]
    times = list(accumulate(len(part) / RATE for part in parts))
    progress = []

    found = await library.setlist(encode(joined(*parts)), progress=lambda *counts: progress.append(counts))

    played = [(song.track.title, song.semitones) if song.track else None for song in found.songs]
    assert played == [(SONGS[0][0], -2), None, (SONGS[3][0], 1), (SONGS[3][0], 1)]
    assert [t for song in found.songs for t in (song.start_seconds, song.end_seconds)] == pytest.approx(
        times, abs=4
    )
    assert found.complete
    assert progress[-1] == (len(progress), len(progress))


async def test_a_crowd_alone_has_no_songs(library):
    assert (await library.setlist(encode(crowd(25)))).songs == ()


def made_up(*spans):
    track = Track(id=1, path=Path("a"), title='Say "Hi"\\', artist="Band", seconds=1)
    songs = [Song(start_seconds=a, end_seconds=b, track=track, semitones=0, tempo=1) for a, b in spans]
    songs[-1] = replace(songs[-1], track=None)
    return SetList(songs=tuple(songs), seconds=spans[-1][1], complete=True)


def test_chapters_begin_at_zero():
    assert made_up((4, 60), (3700, 3800)).as_text() == '0:00 Band – Say "Hi"\\\n1:01:40 Unknown song\n'
    assert made_up((40, 60)).as_text() == "0:00 Intro\n0:40 Unknown song\n"


def test_a_cue_sheet_marks_gaps_and_keeps_names_in_their_quotes():
    assert made_up((0, 60), (6100.52, 6200)).as_cue('12" mix.MP3').splitlines() == [
        'FILE "12" mix.MP3" MP3',
        "  TRACK 01 AUDIO",
        "    TITLE \"Say 'Hi'\"",
        '    PERFORMER "Band"',
        "    INDEX 01 00:00:00",
        "  TRACK 02 AUDIO",
        '    TITLE "Unknown song"',
        "    INDEX 00 01:00:00",
        "    INDEX 01 101:40:39",
    ]
    with pytest.raises(gigprint.OutputError, match="line break"):
        made_up((0, 60)).as_cue("a\nREM.MP3")
    with pytest.raises(gigprint.OutputError, match="99 tracks"):
        made_up(*((n, n + 1) for n in range(100))).as_cue("a.wav")
