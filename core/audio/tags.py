"""A track's title, artist and genre: from its tags, and where they are silent from its file's name."""

import os
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from tinytag import TinyTag

from gigprint.core.audio.mojibake import repair

LONGEST_TAG = 300

# "03 - ", "3. ", "1-03 " and "03 ", but not "99 Luftballons" or "1-800".
_TRACK_NUMBER = re.compile(r"^(?:(?:\d-)?\d{1,2}\s*[-.)]\s+|\d-\d\d\s+|\d\d[-.](?=\D)|0\d\s+)")
_EXTENSION = re.compile(r"(?<=.)\.[A-Za-z0-9]+$")  # Not the end of "Dr. Dre - Still".
_DASH = re.compile(r"\s+[-–—]\s+")
# What stands between the artist and the title in "Artist - Album - 03 - Title".
_ALBUM_AND_NUMBER = re.compile(r"^(?:.+\s[-–—]\s+)?\d\d\s+[-–—]\s+")
# Control characters could steer a terminal, and overrides of direction turn the rest of a line round.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029]")
_INVISIBLE = re.compile("[\ufeff\u202a-\u202e\u2066-\u2069]")
_PLACEHOLDER = re.compile(
    r"(audio ?)?track ?\d+|<?unknown( artist| title)?>?|no artist|\?[? ]+", re.IGNORECASE
)
_GENRE_NUMBER = re.compile(r"^\(\d+\)\s*")
_NO_GENRE = re.compile(r"other|none|misc|genre|music|default|unknown genre|\(?\d+\)?", re.IGNORECASE)


@dataclass(frozen=True)
class Tags:
    title: str
    artist: str  # Empty when nothing names one.
    genre: str = ""


def read_tags(file: BinaryIO, path: Path) -> Tags:
    title, artist, genre = (_unless_placeholder(tidy(text)) for text in _embedded(file))
    named = tags_from_name(path)
    return Tags(title or named.title, artist or named.artist, "; ".join(genres_in(genre)))


def genres_in(text: str) -> list[str]:
    """A tag may list several, with placeholders among them."""
    parts = (_GENRE_NUMBER.sub("", tidy(part)) for part in re.split(r"[;,/|]", text))
    return [part for part in parts if _unless_placeholder(part) and not _NO_GENRE.fullmatch(part)]


def artist_in(text: str) -> str:
    return _unless_placeholder(tidy(text))


def tags_from_name(path: Path) -> Tags:
    name = _EXTENSION.sub("", path.name)
    try:
        name.encode()
    except UnicodeEncodeError:
        [name] = repair(os.fsencode(name).decode("latin-1"))
    name = tidy(name.replace("_", " ")) or "Untitled"
    *artist, title = _DASH.split(_TRACK_NUMBER.sub("", name) or name, maxsplit=1)
    return Tags(_ALBUM_AND_NUMBER.sub("", title), "".join(artist))


def _embedded(file: BinaryIO) -> list[str]:
    """Tags are a nicety: however their parsers fail, the sound is still indexed."""
    from gigprint.core.audio.decoding import (
        open_container,  # Slow to import, and a build with nothing new reads no tag.
    )

    title = artist = genre = ""
    with suppress(Exception):
        file.seek(0)
        tag = TinyTag.get(file_obj=file, duration=False)
        title, artist = tag.title or "", tag.artist or tag.albumartist or ""
        genre = "; ".join([tag.genre or "", *tag.other.get("genre", ())])
    # tinytag knows no Matroska or AU, and loses legacy bytes where a format should hold UTF-8.
    with suppress(Exception), open_container(file) as container:
        # Elsewhere a stream's title is a label, such as "Stereo".
        tagged = container.streams.audio[0] if container.format.name == "ogg" else container
        found = {key.lower(): text for key, text in tagged.metadata.items()}
        title = _more_complete(title, found.get("title", ""))
        artist = _more_complete(artist, found.get("artist") or found.get("album_artist", ""))
        # It also numbers ID3's genres wrongly from 139 on.
        other = found.get("genre", "")
        genre = other if other.isascii() and other and ";" not in genre else _more_complete(genre, other)
    return repair(*(text[: 4 * LONGEST_TAG] for text in (title, artist, genre)))


def _more_complete(first: str, second: str) -> str:
    return first if first and "\ufffd" not in first else second or first


def _unless_placeholder(text: str) -> str:
    return "" if _PLACEHOLDER.fullmatch(text) else text


def tidy(text: str) -> str:
    words = _UNPRINTABLE.sub(" ", _INVISIBLE.sub("", text)).split()
    return unicodedata.normalize("NFC", " ".join(words))[:LONGEST_TAG].rstrip()
