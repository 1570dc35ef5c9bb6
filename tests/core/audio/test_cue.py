from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio.cue import CueError, parse_cue
from gigprint.core.audio.embedded import Chapter
from gigprint.core.audio.mojibake import decode_text
from gigprint.core.audio.tags import Tags

SHEET = """REM GENRE "Rock"
PERFORMER "Кино"
TITLE "Группа крови"
FILE "CD Image.wav" WAVE
  TRACK 01 AUDIO
    TITLE "Песня "без" слов"
    INDEX 01 00:00:00
  TRACK 02 AUDIO
    TITLE "Война"
    PERFORMER "Гость"
    INDEX 00 100:58:00
    INDEX 01 101:00:15
  TRACK 03 MODE1/2352
    INDEX 01 200:00:00
"""
SONGS = [
    Chapter(0, Tags('Песня "без" слов', "Кино", "Rock", "Группа крови")),
    Chapter(6060.2, Tags("Война", "Гость", "Rock", "Группа крови")),
]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251", "koi8-r"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(encoding, line_end):
    assert parse_cue(decode_text(SHEET.replace("\n", line_end).encode(encoding))) == {"CD Image.wav": SONGS}


@pytest.mark.parametrize(
    ("old", "new"),
    [('"CD Image.wav"', "CD Image.wav"), ('"Война"', "Война"), ("INDEX 01", "index\t1"), (":00:15", ":00.2")],
)
def test_loose_spellings(old, new):
    assert parse_cue(SHEET.replace(old, new)) == {"CD Image.wav": SONGS}


def test_a_song_belongs_to_the_file_of_its_index_1():
    sheet = SHEET.replace("    INDEX 01 101:00:15", 'FILE "2.wav" WAVE\nINDEX 01 00:00:00')
    assert parse_cue(sheet) == {"CD Image.wav": SONGS[:1], "2.wav": [Chapter(0, SONGS[1].tags)]}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("101:00:15", "soon", "line 12"),
        ("101:00:15", "00:00:00", "line 8 does not begin after"),
        ("    INDEX 01 00:00:00\n", "", "line 5 has no INDEX"),
        ("TRACK", "REM", "no audio track"),
    ],
)
def test_a_broken_sheet_says_where(old, new, cause):
    with pytest.raises(CueError, match=cause):
        parse_cue(SHEET.replace(old, new))


@given(st.lists(st.sampled_from(SHEET.splitlines()) | st.text('FILE "0:', max_size=8), max_size=20))
def test_any_lines_give_songs_in_order_or_a_clear_error(lines):
    with suppress(CueError):
        for songs in parse_cue("\n".join(lines)).values():
            starts = [song.start_seconds for song in songs]
            assert starts == sorted(set(starts))
