"""The values that the library returns."""

from dataclasses import dataclass, field
from pathlib import Path

from core.errors import AudioError


@dataclass(frozen=True, kw_only=True)
class Track:
    id: int
    path: Path
    title: str
    artist: str
    seconds: float

    @property
    def name(self) -> str:
        return f"{self.artist} – {self.title}" if self.artist else self.title


@dataclass(frozen=True, kw_only=True)
class Match:
    track: Track
    score: float
    """From 0 to 1, and confident from one half. It is no probability."""
    offset_seconds: float
    """Where in the track the clip begins."""
    semitones: float
    """How much higher the clip is than the track."""
    tempo: float
    """The clip's tempo over the track's."""


@dataclass(frozen=True, kw_only=True)
class Identification:
    confident: bool
    matches: tuple[Match, ...]
    """Best first. Unless `confident`, all of them are guesses."""
    clip_seconds: float
    complete: bool
    """False when the time budget ran out before every track was scanned."""
    library_version: int
    """The library as it was searched. While `Library.version` gives the same, so would the search."""


@dataclass(frozen=True, kw_only=True)
class Failure:
    path: Path
    error: AudioError


@dataclass(kw_only=True)
class Report:
    """What a build or an addition did, file by file."""

    added: list[Path] = field(default_factory=list)
    updated: list[Path] = field(default_factory=list)
    moved: list[Path] = field(default_factory=list)
    unchanged: list[Path] = field(default_factory=list)
    failed: list[Failure] = field(default_factory=list)
    missing: list[Path] = field(default_factory=list)
    """Tracks of the folder whose files are gone. They stay in the library."""
    pruned: list[Path] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class Info:
    data: Path
    tracks: int
    artists: int
    seconds: float
    size_bytes: int
    folders: tuple[Path, ...]
    generation: str | None
    """Names the filters in use, and changes when they are refitted."""
