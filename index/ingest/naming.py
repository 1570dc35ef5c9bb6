"""Which songs a file holds, and what each is called. It takes no decoding.

A cue sheet is believed first, then the tags, then the names of the file and its folders.
"""

import asyncio
import hashlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from gigprint.core.audio.cue import MOST_SONGS, CueError, parse_cue
from gigprint.core.audio.embedded import Chapter, Embedded
from gigprint.core.audio.file_names import (
    Siblings,
    is_same_name,
    readable,
    stem,
    tags_from_folders,
    tags_from_name,
)
from gigprint.core.audio.mojibake import is_in_doubt, usual_code_page
from gigprint.core.audio.tags import NO_TAGS, Tags, artist_in, cleaned, is_untitled, name_in, tidy
from gigprint.core.errors import AudioError
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.index.decoders.pool import Decoders
from gigprint.index.files.sheets import Sheet, match_sheets
from gigprint.index.files.walk import media_names
from gigprint.index.results import Notice

# Raise it when the same file would get other names. The next build then reads every file's tags again.
RULES = 1

_MOST_NEIGHBOURS = 12
_MOST_NAMES = 200
_HIDDEN_SONG_SECONDS = 30  # Less than this before a file's first song is its pregap.
_IMAGE_NAMES = ("cdimage", "image", "range", "album", "untitled")


@dataclass(frozen=True)
class Layout:
    whole: Tags  # For the file as one track.
    songs: list[Chapter]  # Empty, unless it holds several.
    sheet: Path | None = None  # The file whose cue sheet gave the songs.


class Namer:
    def __init__(self, decoders: Decoders, *, roots: Collection[Path] = (), code_page: str | None = None):
        """Only the folders below one of the `roots` can name an artist."""
        self.problems: list[Notice] = []
        self._decoders = decoders
        self._roots = sorted(roots, key=lambda root: len(root.parts))
        self._code_page = code_page
        self._sheets: dict[Path, Sheet] = {}
        self._usual_code_pages: dict[Path, str | None] = {}
        self._asking_neighbours = asyncio.Lock()
        self._media_in = cache(media_names)
        self._siblings = cache(lambda folder: Siblings(map(self._readable_stem, self._media_in(folder))))
        self._folders = cache(self._folders_below_root)

    def use_sheets(self, sheets: Iterable[Path]) -> list[Notice]:
        """It blocks. Gives the sheets that cannot be used."""
        self._sheets, problems = match_sheets(sheets, self._media_in, self._code_page)
        return problems

    def naming(self, path: Path) -> str:
        """A digest of what a file's names depend on, beside the file itself."""
        sheet = self._sheets.get(path)
        sources = RULES, self._code_page, self._folders(path.parent), sheet and sheet.digest
        return hashlib.sha256(ascii(sources).encode()).hexdigest()[:16]

    async def layout(self, path: Path) -> Layout:
        embedded = await self._decoders.tags(path, DEFAULT_LIMITS)
        expected = self._code_page
        if not expected and is_in_doubt(embedded.texts):
            expected = await self._usual_code_page(path.parent)
        return await asyncio.to_thread(self._layout, path, embedded, expected)

    def _layout(self, path: Path, embedded: Embedded, code_page: str | None) -> Layout:
        embedded = embedded.repaired(
            names=f"{path.name} {self._names_around(path.parent)}", expected=code_page
        )
        folders, tagged = self._folders(path.parent), embedded.best_tags
        by_name = tags_from_name(self._readable_stem(path.name), folders, self._siblings(path.parent))
        album_artist = Tags("", artist_in(embedded.album_artist))
        songs, sheet = self._songs(path, embedded)
        if songs and songs[0].start_seconds >= _HIDDEN_SONG_SECONDS:
            songs = [Chapter(0, replace(songs[0].tags, title="Hidden track")), *songs]
        if len(songs) == 1:  # A sheet for files of one song each. Their own tags may be newer.
            tagged, songs = tagged.or_else(songs[0].tags), []
        if by_name.artist and is_untitled(tagged.title):
            tagged = replace(tagged, title="")
        if tagged.artist and by_name.artist and not is_same_name(tagged.artist, by_name.artist):
            by_name = replace(by_name, album="")  # The folders were misjudged.
        whole = tagged.or_else(album_artist).or_else(by_name)

        shared = replace(tagged, album=tagged.album or tagged.title).or_else(album_artist)
        if by_name.title.casefold() not in _IMAGE_NAMES:
            shared = shared.or_else(Tags("", by_name.artist, album=name_in(by_name.title)))
        shared = shared.or_else(tags_from_folders(folders))
        named = [
            Chapter(song.start_seconds, song.tags.or_else(replace(shared, title=f"Track {number:02}")))
            for number, song in enumerate(songs, start=1)
        ]
        return Layout(whole, named, sheet)

    def _songs(self, path: Path, embedded: Embedded) -> tuple[list[Chapter], Path | None]:
        if sheet := self._sheets.get(path):
            return sheet.songs, sheet.path
        if embedded.cue_sheet:
            try:
                first, *others = parse_cue(embedded.cue_sheet).values()
                if not others:  # Otherwise it is an album's, left in the tags of one of its songs.
                    return first, path
            except CueError as error:
                self.problems.append(Notice(path=path, reason=f"its cue sheet was not used: {error}"))
        return _named_chapters(embedded.chapters) if len(embedded.chapters) <= MOST_SONGS else [], None

    async def _usual_code_page(self, folder: Path) -> str | None:
        async with self._asking_neighbours:
            if folder not in self._usual_code_pages:
                texts = []
                for name in (await asyncio.to_thread(self._media_in, folder))[:_MOST_NEIGHBOURS]:
                    with suppress(AudioError):
                        texts.append((await self._decoders.tags(folder / name, DEFAULT_LIMITS)).texts)
                self._usual_code_pages[folder] = usual_code_page(texts, names=self._names_around(folder))
            return self._usual_code_pages[folder]

    def _names_around(self, folder: Path) -> str:
        return " ".join([*folder.parts[-3:], *self._media_in(folder)[:_MOST_NAMES]])

    def _readable_stem(self, name: str) -> str:
        return readable(stem(name), code_page=self._code_page)

    def _folders_below_root(self, folder: Path) -> tuple[str, ...]:
        root = next((root for root in self._roots if folder.is_relative_to(root)), folder)
        # The root's own name counts only where it says it all, as "Artist - Album" does.
        names = folder.relative_to(root).parts or [folder.name] * (" - " in folder.name)
        return tuple(readable(name, code_page=self._code_page) for name in names)


def _named_chapters(chapters: list[Chapter]) -> list[Chapter]:
    """Their titles are written like file names: "03. Artist - Title"."""
    by_start = {round(one.start_seconds, 3): cleaned(one.tags) for one in chapters if one.start_seconds >= 0}
    siblings = Siblings(tags.title for tags in by_start.values())
    named = []
    for start, tags in by_start.items():
        parsed = tags_from_name(tags.title, siblings=siblings) if tags.title else NO_TAGS
        if parsed.artist and (tags.artist or 2 * siblings.with_dash <= siblings.count):
            parsed = Tags(tidy(f"{parsed.artist} - {parsed.title}"), "")
        named.append(Chapter(start, replace(tags, title="").or_else(parsed)))
    return named if len(named) > 1 else []
