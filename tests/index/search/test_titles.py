from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint import Track
from gigprint.index.search.titles import tracks_named, tracks_titled

NAMES = [
    ("The Beatles", "Day Tripper"),
    ("The Beatles", "With a Little Help from My Friends"),
    ("The Beatles", "Help! (Remastered 2009)"),
    ("Queen", "Don't Stop Me Now"),
    ("Кино", "Группа крови"),
    ("Björk", "Jóga"),
    ("周杰伦", "七里香"),
]
TRACKS = [Track(id=n, path=Path(), title=title, artist=by, seconds=1) for n, (by, title) in enumerate(NAMES)]


@pytest.mark.parametrize(
    ("typed", "ids"),
    [
        *((typed, [0]) for typed in ("DAY tripper", "daytripper", "day triper", "beatles - day trip")),
        *((typed, [0]) for typed in ("Day Tripper by the Beatles", "day tripper chords", "beetles tripper")),
        ("help", [2, 1]),
        ("beatles", [0, 1, 2]),
        ("dont stop me now", [3]),
        ("gruppa krovi", [4]),
        ("bjork joga", [5]),
        ("里香", [6]),
        *((typed, []) for typed in ("", "?!", "thanks", "yesterday", "queen day tripper")),
    ],
)
def test_titles_are_found_as_people_type_them(typed, ids):
    assert [track.id for track in tracks_named(typed, TRACKS)] == ids


@given(st.text("aZ9 я七é'’(&-\x00", max_size=20).map("x{}".format))
def test_any_title_finds_itself(title):
    track = Track(id=9, path=Path(), title=title, artist="", seconds=1)
    assert track in tracks_titled(title, [*TRACKS, track])
