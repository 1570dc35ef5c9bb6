import os
import unicodedata
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio.file_names import Siblings, readable, stem, tags_from_name
from gigprint.core.audio.tags import Tags

NUMBERS = [
    *("A1 - ", "B2. ", "02-09 - ", "2-09 ", "1.03 ", "1.12 - ", "01_", "01-", "01.", "(03) ", "[03] ", "3) "),
    *("CD1 - 03 - ", "Disc 2-11 ", "d1t03 ", "Track 03 - ", "1 - 03 - ", "#3 - "),
    *("1-1 ", "1_01 ", "01_02_", "A01 ", "B2 ", "E1 - ", "101 - ", "01 of 12 - ", "01 -", "1.", "01、"),
]
BANDS = ["50 Cent", "3 Doors Down", "2 Unlimited", "10 Years", "U2", "D12", "10,000 Maniacs", "2Pac", "112"]
TITLES = ["7 Rings", "1-800-273-8255", "21 Guns", "5.15", "2000 Light Years", "4 Minutes", "9 to 5"]


def named(path, *others):
    *folders, name = Path(path).parts
    names = [readable(stem(one)) for one in (name, *others)]
    return tags_from_name(names[0], [*map(readable, folders)], Siblings(names))


@pytest.mark.parametrize(
    ("name", "title", "artist"),
    [
        ("Song.mp3", "Song", ""),
        ("Band - Song.MP3", "Song", "Band"),
        ("Band_-_Long_Song.ogg", "Long Song", "Band"),
        ("Band – Song - Live.flac", "Song - Live", "Band"),
        ("03 - Band - Song.mp3", "Song", "Band"),
        ("Band - 03 - Song.mp3", "Song", "Band"),
        ("Band - Album - 03 - Song.mp3", "Song", "Band"),
        ("03. Song.mp3", "Song", ""),
        ("1-03 Song.m4a", "Song", ""),
        ("03 Song.m4a", "Song", ""),
        ("99 Luftballons.mp3", "99 Luftballons", ""),
        ("Jay-Z - 99 Problems.mp3", "99 Problems", "Jay-Z"),
        ("311 - Amber.mp3", "Amber", "311"),
        ("001 - Abba - Waterloo.mp3", "Waterloo", "Abba"),
        ("114 - Abba - Waterloo.mp3", "Waterloo", "Abba"),
        ("1001 - Abba - Waterloo.mp3", "Waterloo", "Abba"),
        ("114. Abba - Waterloo.mp3", "Waterloo", "Abba"),
        ("03 - 311 - Amber.mp3", "Amber", "311"),
        ("311 - Album - 03 - Amber.mp3", "Amber", "311"),
        ("Band - Album - 03 Song.mp3", "Song", "Band"),
        ("Band - 99 Problems.mp3", "99 Problems", "Band"),
        ("Various Artists - 03 - Song.mp3", "Song", ""),
        *((f"{number}Song.mp3", "Song", "") for number in NUMBERS),
        *((f"{band} - Song.mp3", "Song", band) for band in BANDS),
        *((f"01 - {title}.mp3", title, "") for title in TITLES),
        *((f"{title}.mp3", title, "") for title in TITLES),
        ("1979.mp3", "1979", ""),
        ("03.mp3", "03", ""),
        ("_.mp3", "Untitled", ""),
        ("Dr. Dre - Still", "Still", "Dr. Dre"),
        ("Bjo\u0308rk - Jo\u0301ga.mp3", "Jóga", "Björk"),
        (os.fsdecode("Кино - Кукушка.mp3".encode("cp1251")), "Кукушка", "Кино"),
        (os.fsdecode("Björk - Jóga.mp3".encode("latin-1")), "Jóga", "Björk"),
    ],
    ids=ascii,
)
def test_a_file_name_gives_title_and_artist(name, title, artist):
    assert (named(name).title, named(name).artist) == (title, artist)


@given(st.binary(min_size=1, max_size=60) | st.text("a1 ._-–\n\x85\ufeffя", min_size=1).map(str.encode))
def test_any_name_gives_a_printable_title(name):
    tags = tags_from_name(readable(stem(os.fsdecode(name))))
    assert tags.title
    assert not {unicodedata.category(letter) for letter in tags.title + tags.artist} & {"Cc", "Cs"}


@pytest.mark.parametrize(
    ("path", "artist", "album"),
    [
        ("Band/Album/01 - Song.mp3", "Band", "Album"),
        ("Band/Album/10 Song.mp3", "Band", "Album"),
        ("Band/Album/206 - Song.mp3", "Band", "Album"),
        ("Band/Album/Song.mp3", "Band", "Album"),
        ("Rock/Band/1979 - Album/CD 2/01 Song.mp3", "Band", "Album"),
        ("Band/Albums/Album (1979) [FLAC]/01 Song.mp3", "Band", "Album"),
        ("Queen/Jazz/01 Song.mp3", "Queen", "Jazz"),
        ("Mine/Jazz/Song.mp3", "", ""),
        ("Music/Band/Album/Song.mp3", "Band", "Album"),
        ("Band/1984/01 Song.mp3", "Band", "1984"),
        ("Downloads/Band - 1979 - Album/01 Song.mp3", "Band", "Album"),
        ("311/Album/311 - Song.mp3", "311", "Album"),
        ("Various Artists/Hits/01 - Band - Song.mp3", "Band", "Hits"),
        ("Various Artists/Hits/01 - Song.mp3", "", "Hits"),
        ("Band/01 - Band - Song.mp3", "Band", ""),
        ("Downloads/Album/01 Song.mp3", "", "Album"),
        ("Downloads/New folder/Song.mp3", "", ""),
        ("Rock/80s/Song.mp3", "", ""),
        ("Some/Folder/Band - Song.mp3", "Band", ""),
        ("Folder/Song.mp3", "", ""),
    ],
)
def test_folders_name_artist_and_album_where_that_is_plain(path, artist, album):
    assert named(path) == Tags("Song", artist, album=album)


@pytest.mark.parametrize(
    ("path", "others", "title"),
    [
        ("10 Song.mp3", ["08 A.mp3", "09 B.mp3"], "Song"),
        ("101 Song.mp3", ["102 B.mp3"], "Song"),
        ("1 Song.mp3", ["2 B.mp3", "3 C.mp3"], "Song"),
        ("Band/Album/21 Guns.mp3", ["Other.mp3"], "21 Guns"),
        ("Band/Album/99 Luftballons.mp3", [], "99 Luftballons"),
        ("Band/Album/03 - Song - Part 2.mp3", ["01 - A.mp3", "02 - B.mp3"], "Song - Part 2"),
        ("Band/Album/21 Guns.mp3", [], "21 Guns"),
        ("Band/Album/03 - Song - Live.mp3", [], "Song - Live"),
        ("2 Hearts.mp3", ["3 Wishes.mp3", "Other.mp3"], "2 Hearts"),
    ],
)
def test_the_other_files_tell_a_track_number_from_a_name(path, others, title):
    assert named(path, *others).title == title
