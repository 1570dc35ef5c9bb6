"""Read a file's tags and chapters. Parsers meet strangers' bytes here, so it runs in a decoder's process."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from statistics import median
from typing import BinaryIO

from av.container import InputContainer
from tinytag import TinyTag

from gigprint.core.audio.cue import LARGEST_SHEET_BYTES, MOST_SONGS
from gigprint.core.audio.decoding import open_container
from gigprint.core.audio.embedded import Chapter, Embedded
from gigprint.core.audio.midi import load_score
from gigprint.core.audio.midi_names import tags_of
from gigprint.core.audio.tag_blocks import ape_items, flac_track_starts, id3_genre
from gigprint.core.audio.tags import LONGEST_TAG, NO_TAGS, Tags
from gigprint.core.errors import AudioError

_LEAST_CHAPTER_SECONDS = 20  # Shorter ones, on the whole, mark the parts of one song.
_REFINED_GENRE = re.compile(r"(?:\(\d+\))+\s*[^(\s\0].*", re.DOTALL)


def load_tags(file: BinaryIO) -> Embedded:
    """Tags are a nicety: whatever error one parser raises, the others are still heard."""
    with suppress(AudioError):
        if score := load_score(file):
            return Embedded([_bounded(tags_of(score))])
    main, album_artist = NO_TAGS, ""
    by_ffmpeg: dict[str, str] = {}
    ape: dict[str, str] = {}
    chapters: list[Chapter] = []
    with suppress(Exception):
        main, album_artist = _by_tinytag(file)
    # tinytag knows no Matroska or AU, and loses legacy bytes where a format should hold UTF-8.
    with suppress(Exception), open_container(file) as container:
        # Elsewhere a stream's title is a label, such as "Stereo".
        tagged = container.streams.audio[0] if container.format.name == "ogg" else container
        by_ffmpeg = _normalised(tagged.metadata)
        chapters = _chapters(container)
    with suppress(Exception):
        ape = _normalised(ape_items(file))
    with suppress(Exception):
        chapters = _flac_chapters(file, by_ffmpeg) or chapters
    # tinytag numbers ID3's genres wrongly from 139 on.
    if (genre := by_ffmpeg.get("genre", "")) and genre.isascii() and ";" not in main.genre:
        main = replace(main, genre=genre)
    with suppress(Exception):
        if _REFINED_GENRE.fullmatch(genre := id3_genre(file)):
            main = replace(main, genre=genre)

    tags = [Tags(*map(_more_complete, vars(main).values(), vars(_tags_in(by_ffmpeg)).values()))]
    # An APE tag outranks ID3v1, which cuts its fields at 30 letters, but not ID3v2.
    file.seek(0)
    tags.insert(1 if file.read(3) == b"ID3" else 0, _tags_in(ape))
    album_artist = _more_complete(album_artist, by_ffmpeg.get("album_artist") or ape.get("album artist", ""))
    return Embedded(
        tags=[*map(_bounded, tags)],
        album_artist=album_artist[: 4 * LONGEST_TAG],
        chapters=chapters[: MOST_SONGS + 1],
        cue_sheet=(by_ffmpeg.get("cuesheet") or ape.get("cuesheet", ""))[:LARGEST_SHEET_BYTES],
    )


def _by_tinytag(file: BinaryIO) -> tuple[Tags, str]:
    file.seek(0)
    tag = TinyTag.get(file_obj=file, duration=False)
    artists = ";".join([tag.artist or "", *tag.other.get("artist", ()), *tag.other.get("artists", ())])
    genres = ";".join([tag.genre or "", *tag.other.get("genre", ())])
    return Tags(
        tag.title or "", artists.strip(";"), genres.strip(";"), tag.album or ""
    ), tag.albumartist or ""


def _chapters(container: InputContainer) -> list[Chapter]:
    marks = [mark for mark in container.chapters() if mark["time_base"]]
    chapters = [
        Chapter(float(mark["start"] * (mark["time_base"] or 0)), _tags_in(_normalised(mark["metadata"])))
        for mark in marks
    ]
    chapters.sort(key=lambda chapter: chapter.start_seconds)
    gaps = [b.start_seconds - a.start_seconds for a, b in pairwise(chapters)]
    # An editor's markers in a WAV are no songs unless they are named.
    are_markers = container.format.name == "wav" and not all(chapter.tags.title for chapter in chapters)
    if not gaps or median(gaps) < _LEAST_CHAPTER_SECONDS or are_markers:
        return []
    return [Chapter(chapter.start_seconds, _bounded(chapter.tags)) for chapter in chapters]


def _flac_chapters(file: BinaryIO, comments: Mapping[str, str]) -> list[Chapter]:
    """The binary sheet holds no names. foobar2000 keeps them in comments beside it."""

    def tags(number: int) -> Tags:
        title, performer = (comments.get(f"cue_track{number:02}_{key}", "") for key in ("title", "performer"))
        return _bounded(Tags(title, performer or comments.get(f"cue_track{number:02}_artist", "")))

    return [Chapter(start, tags(number)) for number, start in enumerate(flac_track_starts(file), start=1)]


def _normalised(fields: Mapping[str, str]) -> dict[str, str]:
    """Keys in lower case. Values arrive as Latin-1, and stay so unless they are valid UTF-8."""
    return {key.lower(): _as_utf8(text) for key, text in fields.items()}


def _as_utf8(text: str) -> str:
    try:
        return text.encode("latin-1").decode()
    except UnicodeError:
        return text


def _tags_in(fields: Mapping[str, str]) -> Tags:
    return Tags(*(fields.get(key, "") for key in ("title", "artist", "genre", "album")))


def _bounded(tags: Tags) -> Tags:
    return Tags(*(text[: 4 * LONGEST_TAG] for text in vars(tags).values()))


def _more_complete(first: str, second: str) -> str:
    return first if first and "\ufffd" not in first else second or first
