import os
import unicodedata
from io import BytesIO
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio.tags import LONGEST_TAG, Tags, read_tags, tags_from_name
from gigprint.core.synthesis.encoding import encode
from tests.core.audio.containers import (
    cover,
    id3v1,
    id3v2,
    image,
    mp3,
    ogg_pages,
    ogg_stream,
    opus,
    sndfile,
    vorbis,
    with_repeated_headers,
    without_id3v2,
)
from tests.music import excerpt, studio

NAMED = Tags("Named title", "Named artist")


def sound():
    return excerpt(studio(0), 0, 1)


def tags_of(data):
    return read_tags(BytesIO(data), Path("Named artist - Named title.mp3"))


def bare_mp3():
    return without_id3v2(mp3(sound()))


def in_id3v1(title, artist):
    return bare_mp3() + id3v1(title[:30], artist[:30])


def in_id3v2(title, artist):
    return id3v2(TIT2=b"\0" + title, TPE1=b"\0" + artist) + bare_mp3()


def in_id3v2_as_unicode(title, artist):
    """A Western tagger has read the bytes in its own code page and saved the result."""
    title, artist = (b"\1" + text.decode("cp1252").encode("utf-16") for text in (title, artist))
    return id3v2(TIT2=title, TPE1=artist) + bare_mp3()


def as_raw_bytes(container, codec):
    def write(title, artist):
        data = encode(
            sound(), container, codec, tags={"title": "T" * len(title), "artist": "A" * len(artist)}
        )
        data = data.replace(b"T" * len(title), title, 1).replace(b"A" * len(artist), artist, 1)
        return ogg_stream(ogg_pages(data)) if container == "ogg" else data

    return write


def by_ffmpeg(container, codec, **options):
    return lambda **tags: encode(sound(), container, codec, tags=tags, **options)


TAGGED = {
    "mp3": by_ffmpeg("mp3", "libmp3lame"),
    "flac": by_ffmpeg("flac", "flac"),
    "opus": by_ffmpeg("ogg", "libopus"),
    "flac in ogg": by_ffmpeg("ogg", "flac"),
    "m4a": by_ffmpeg("ipod", "aac"),
    "mov": by_ffmpeg("mov", "aac"),
    "wma": by_ffmpeg("asf", "wmav2", bit_rate=64_000),
    "wav": by_ffmpeg("wav", "pcm_s16le"),
    "au": by_ffmpeg("au", "pcm_s16be"),
    "caf": by_ffmpeg("caf", "pcm_s16le"),
    "webm": by_ffmpeg("webm", "libopus"),
    "wavpack": by_ffmpeg("wv", "wavpack"),
    "aiff": lambda **tags: sndfile(sound(), "AIFF", **tags),
    "vorbis": lambda **tags: vorbis(sound(), **tags),
    "vorbis with repeated headers": lambda **tags: with_repeated_headers(vorbis(sound(), **tags)),
    "flac after id3v2": lambda **tags: cover(image()) + encode(sound(), tags=tags),
}


@pytest.mark.parametrize("form", TAGGED)
@pytest.mark.parametrize(("title", "artist"), [("Тихий птах", "Björk"), ("Voilà", "東京事変")])
def test_every_format_gives_its_tags(form, title, artist):
    assert tags_of(TAGGED[form](title=title, artist=artist)) == Tags(title, artist)


LEGACY = {
    "id3v1": in_id3v1,
    "id3v2": in_id3v2,
    "id3v2 as unicode": in_id3v2_as_unicode,
    "wav": as_raw_bytes("wav", "pcm_s16le"),
    "flac": as_raw_bytes("flac", "flac"),
    "ogg": as_raw_bytes("ogg", "libopus"),
}


@pytest.mark.parametrize("form", LEGACY)
@pytest.mark.parametrize(
    ("title", "artist", "encoding"),
    [
        ("Ёлка — «Група крові»", "Океан Ельзи", "cp1251"),
        ("Déjà vu à l'été", "Mötley Crüe", "latin-1"),
        ("Don’t stop…", "Sigur Rós", "cp1252"),
        ("Тихий птах", "Voilà à", "utf-8"),
    ],
)
def test_legacy_bytes_are_read_in_their_own_encoding(form, title, artist, encoding):
    assert tags_of(LEGACY[form](title.encode(encoding), artist.encode(encoding))) == Tags(title, artist)


def test_utf8_cut_in_mid_letter_by_id3v1():
    assert tags_of(in_id3v1("Восьмой классницы".encode(), b"Kino")).title == "Восьмой классни"


def test_id3v2_wins_over_id3v1():
    assert tags_of(in_id3v2(b"New", b"Band") + id3v1(b"Old", b"Other")) == Tags("New", "Band")


def test_the_album_artist_stands_in():
    assert tags_of(id3v2(TIT2=b"\0Song", TPE2=b"\0Band") + bare_mp3()) == Tags("Song", "Band")


def test_each_missing_field_comes_from_the_name():
    assert tags_of(opus(sound(), tags={"title": "Song"})) == Tags("Song", NAMED.artist)
    assert tags_of(opus(sound(), tags={"artist": "Band"})) == Tags(NAMED.title, "Band")
    assert tags_of(bare_mp3()) == tags_of(b"") == tags_of(b"ID3\3\0\0\x7f") == NAMED


@pytest.mark.parametrize(
    ("title", "artist"),
    [(b"Track 01", b"Unknown Artist"), (b"AudioTrack 7", b"<unknown>"), (b"???? ??", b"????"), (b" ", b"\t")],
)
def test_a_rippers_placeholders_are_no_tags(title, artist):
    assert tags_of(in_id3v2(title, artist)) == NAMED


def test_tags_are_one_bounded_line_that_cannot_steer_a_terminal():
    tags = tags_of(encode(sound(), tags={"title": "a\x1b[2J\r\nb\u202ec", "artist": "я" * 5_000}))
    assert tags == Tags("a [2J bc", "я" * LONGEST_TAG)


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
    assert tags_from_name(Path("folder", name)) == Tags(title, artist)


@given(st.binary(min_size=1, max_size=60) | st.text("a1 ._-–\n\x85\ufeffя", min_size=1).map(str.encode))
def test_any_name_gives_a_printable_title(name):
    tags = tags_from_name(Path(os.fsdecode(name)))
    assert tags.title
    assert not {unicodedata.category(letter) for letter in tags.title + tags.artist} & {"Cc", "Cs"}


@pytest.mark.parametrize(
    ("written", "genre"),
    [
        (b"(17)", "Rock"),
        (b"144", "Thrash Metal"),
        (b"Other", ""),
        (b"Unknown/Pop, Rock", "Pop; Rock"),
        ("Шансон".encode("cp1251"), "Шансон"),
    ],
)
def test_genres(written, genre):
    file = BytesIO(id3v2(TCON=b"\0" + written) + without_id3v2(mp3(excerpt(studio(0), seconds=1))))
    assert read_tags(file, Path("a.mp3")).genre == genre
