from io import BytesIO

import pytest

from gigprint.core.audio.load_tags import load_tags
from gigprint.core.audio.tags import LONGEST_TAG, Tags
from gigprint.core.synthesis.encoding import encode
from tests.core.audio.containers import (
    ape,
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
    return load_tags(BytesIO(data)).repaired().best_tags.or_else(NAMED)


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


@pytest.mark.parametrize("after", [b"", id3v1(b"Cut", b"Old")], ids=["last", "before id3v1"])
def test_an_ape_tag_outranks_id3v1_but_not_id3v2(after):
    tag = ape(Title="Jóga", ARTIST="Björk\0Guest", Album="Homogenic")
    assert tags_of(bare_mp3() + tag + after) == Tags("Jóga", "Björk; Guest", album="Homogenic")
    assert tags_of(in_id3v2(b"New", b"Band") + tag + after) == Tags("New", "Band", album="Homogenic")


@pytest.mark.parametrize(
    ("frames", "artist"),
    [
        ({"TPE1": b"\0Queen\0David Bowie"}, "Queen; David Bowie"),
        ({"TPE1": b"\0AC/DC"}, "AC/DC"),
        ({"TPE1": b"\0Queen & Bowie", "TXXX": b"\0ARTISTS\0Queen\0Bowie"}, "Queen & Bowie"),
        ({"TPE1": b"\0Queen", "TXXX": b"\0ARTISTS\0Queen\0Bowie"}, "Queen; Bowie"),
    ],
)
def test_every_artist_is_kept_once(frames, artist):
    assert tags_of(id3v2(**frames) + bare_mp3()).artist == artist


def test_repeated_vorbis_comments_are_all_kept():
    data = encode(sound(), tags={"artist": "Queen", "artisx": "Björk"}).replace(b"artisx", b"ARTIST")
    assert tags_of(data).artist == "Queen; Björk"


def test_each_missing_field_comes_from_the_name():
    assert tags_of(opus(sound(), tags={"title": "Song"})) == Tags("Song", NAMED.artist)
    assert tags_of(opus(sound(), tags={"artist": "Band"})) == Tags(NAMED.title, "Band")
    assert tags_of(bare_mp3()) == tags_of(b"") == tags_of(b"ID3\3\0\0\x7f") == NAMED


@pytest.mark.parametrize(
    ("title", "artist"),
    [
        (b"Track 01", b"Unknown Artist"),
        (b"AudioTrack 7", b"<unknown>"),
        (b"???? ??", b"????"),
        (b" ", b"\t"),
        (b"Piste 3", b"Artiste inconnu"),
        (b"Titel 12", b"Unbekannter Interpret"),
        (b"Pista 01", b"Various Artists"),
        ("Дорожка 1".encode("cp1251"), "Неизвестный исполнитель".encode("cp1251")),
        ("曲目 1".encode("gbk"), "未知艺术家".encode("gbk")),
    ],
)
def test_a_rippers_placeholders_are_no_tags(title, artist):
    assert tags_of(in_id3v2(title, artist)) == NAMED


def test_tags_are_one_bounded_line_that_cannot_steer_a_terminal():
    tags = tags_of(encode(sound(), tags={"title": "a\x1b[2J\r\nb\u202ec", "artist": "я" * 5_000}))
    assert tags == Tags("a [2J bc", "я" * LONGEST_TAG)


@pytest.mark.parametrize(
    ("written", "genre"),
    [
        (b"(17)", "Rock"),
        (b"144", "Thrash Metal"),
        (b"Other", ""),
        (b"(12)Tango", "Tango"),
        (b"(17)Rock", "Rock"),
        (b"(4)(9)Eurodisco", "Eurodisco"),
        (b"Unknown/Pop, Rock", "Pop; Rock"),
        ("Шансон".encode("cp1251"), "Шансон"),
    ],
)
def test_genres(written, genre):
    file = BytesIO(id3v2(TCON=b"\0" + written) + without_id3v2(mp3(excerpt(studio(0), seconds=1))))
    assert tags_of(file.getvalue()).genre == genre
