"""A track's title and artist: from its tags, and where they are silent from its file's name."""

import os
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from tinytag import TinyTag

from core.decoding import open_container
from core.legacy_text import repair

LONGEST_TAG = 300

# "03 - ", "3. ", "1-03 " and "03 ", but not "99 Luftballons" or "1-800".
_TRACK_NUMBER = re.compile(r"^(?:(?:\d-)?\d{1,2}\s*[-.)]\s+|\d-\d\d\s+|\d\d[-.](?=\D)|0\d\s+)")
_DASH = re.compile(r"\s+[-–—]\s+")
_PLACEHOLDER = re.compile(
    r"(audio ?)?track ?\d+|<?unknown( artist| title)?>?|no artist|\?[? ]+", re.IGNORECASE
)


@dataclass(frozen=True)
class Tags:
    title: str
    artist: str  # Empty when nothing names one.


def read_tags(file: BinaryIO, path: Path) -> Tags:
    title, artist = (_unless_placeholder(_tidy(text)) for text in _embedded(file))
    named = tags_from_name(path)
    return Tags(title or named.title, artist or named.artist)


def tags_from_name(path: Path) -> Tags:
    name = path.stem
    try:
        name.encode()
    except UnicodeEncodeError:
        [name] = repair(os.fsencode(name).decode("latin-1"))
    name = _tidy(name.replace("_", " ")) or "Untitled"
    *artist, title = _DASH.split(_TRACK_NUMBER.sub("", name) or name, maxsplit=1)
    return Tags(title, "".join(artist))


def _embedded(file: BinaryIO) -> list[str]:
    """Tags are a nicety: however their parsers fail, the sound is still indexed."""
    title = artist = ""
    with suppress(Exception):
        file.seek(0)
        tag = TinyTag.get(file_obj=file, duration=False)
        title, artist = tag.title or "", tag.artist or tag.albumartist or ""
    # tinytag knows no Matroska or AU, and loses legacy bytes where a format should hold UTF-8.
    if not (title and artist) or "\ufffd" in title + artist:
        with suppress(Exception), open_container(file) as container:
            found = {key.lower(): text for key, text in container.metadata.items()}
            title = _more_complete(title, found.get("title", ""))
            artist = _more_complete(artist, found.get("artist", ""))
    return repair(title[: 4 * LONGEST_TAG], artist[: 4 * LONGEST_TAG])


def _more_complete(first: str, second: str) -> str:
    return first if first and "\ufffd" not in first else second or first


def _unless_placeholder(text: str) -> str:
    return "" if _PLACEHOLDER.fullmatch(text) else text


def _tidy(text: str) -> str:
    """One line without control characters, which could steer a terminal."""
    letters = (" " if unicodedata.category(letter) in ("Cc", "Cs") else letter for letter in text)
    return unicodedata.normalize("NFC", " ".join("".join(letters).replace("\ufeff", "").split()))[
        :LONGEST_TAG
    ]
