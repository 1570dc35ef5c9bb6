from pathlib import Path

import pytest

from gigprint import NotFoundError, Track
from gigprint.index.search.artists import meant_by, tracks_by

ARTISTS = [
    "The Beatles",
    "Björk",
    "Simon & Garfunkel",
    "Paul Simon",
    "Queen",
    "Queen feat. David Bowie",
    "Кино",
    "AC/DC",
    "!!!",
    "",
]
TRACKS = [Track(id=n, path=Path(str(n)), title="Song", artist=a, seconds=1) for n, a in enumerate(ARTISTS)]


@pytest.mark.parametrize(
    ("typed", "found"),
    [
        ("BEATLES", {"The Beatles"}),
        ("the beetles", {"The Beatles"}),
        ("bjork", {"Björk"}),
        ("simon and garfunkle", {"Simon & Garfunkel"}),
        ("garfunkle", {"Simon & Garfunkel"}),
        ("simon", {"Simon & Garfunkel", "Paul Simon"}),
        ("quen", {"Queen", "Queen feat. David Bowie"}),
        ("kino", {"Кино"}),
        ("acdc", {"AC/DC"}),
        ("!!!", {"!!!"}),
    ],
)
def test_a_name_is_found_as_people_type_it(typed, found):
    assert {ARTISTS[track_id] for track_id in tracks_by(meant_by(typed, TRACKS), TRACKS)} == found


@pytest.mark.parametrize("typed", ["Metallica", "", " ", "%", "q", "x" * 10_000])
def test_a_stranger_is_not_taken_for_someone_else(typed):
    with pytest.raises(NotFoundError):
        meant_by(typed, TRACKS)


def test_a_search_does_not_guess_but_suggests():
    with pytest.raises(NotFoundError, match="Did you mean The Beatles"):
        tracks_by("beetles", TRACKS)


@pytest.mark.parametrize("typed", ["bowie", "Queen feat. Bowie", "david bowie & queen", "Queen; David Bowie"])
def test_a_guest_is_found_however_the_credit_is_written(typed):
    names = [
        ("Queen; David Bowie", "Song"),
        ("Queen ft. David Bowie", "Song"),
        ("Queen", "Song (feat. David Bowie)"),
        ("Queen", "Song featuring David Bowie [Live]"),
        ("Queen", "A Song About David Bowie"),
    ]
    tracks = [Track(id=n, path=Path(), title=t, artist=a, seconds=1) for n, (a, t) in enumerate(names)]
    assert tracks_by(meant_by(typed, tracks), tracks) == {0, 1, 2, 3}
