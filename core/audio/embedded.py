"""What a file says of itself, as it was written. It crosses from a decoder's process as JSON."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

from gigprint.core.audio.mojibake import repair
from gigprint.core.audio.tags import NO_TAGS, Tags, cleaned


@dataclass(frozen=True)
class Chapter:
    """A song that begins somewhere in a file, and lasts until the next one does."""

    start_seconds: float
    tags: Tags


@dataclass(frozen=True)
class Embedded:
    """Text in a legacy code page is still misread as Latin-1."""

    tags: list[Tags] = field(default_factory=list)  # A file may hold several. The most trusted is first.
    album_artist: str = ""
    chapters: list[Chapter] = field(default_factory=list)
    cue_sheet: str = ""

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        chapters = [Chapter(one["start_seconds"], Tags(**one["tags"])) for one in fields["chapters"]]
        tags = [Tags(**one) for one in fields["tags"]]
        return cls(tags, fields["album_artist"], chapters, fields["cue_sheet"])

    @property
    def texts(self) -> list[str]:
        every = (*self.tags, *(chapter.tags for chapter in self.chapters))
        return [self.album_artist, self.cue_sheet, *(text for tags in every for text in vars(tags).values())]

    @property
    def best_tags(self) -> Tags:
        best = NO_TAGS
        for tags in self.tags:
            best = best.or_else(cleaned(tags))
        return best

    def repaired(self, *, names: str = "", expected: str | None = None) -> Self:
        right = dict(zip(self.texts, repair(*self.texts, names=names, expected=expected), strict=True))

        def each(tags: Tags) -> Tags:
            return Tags(*(right[text] for text in vars(tags).values()))

        return replace(
            self,
            tags=[each(tags) for tags in self.tags],
            album_artist=right[self.album_artist],
            chapters=[Chapter(chapter.start_seconds, each(chapter.tags)) for chapter in self.chapters],
            cue_sheet=right[self.cue_sheet],
        )
