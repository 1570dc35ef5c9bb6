"""The values that the library returns."""

from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

from gigprint.core.clock import clock
from gigprint.core.errors import AudioError
from gigprint.core.similarity.aspects import Trait

MOST_NEIGHBOURS = 100


@dataclass(frozen=True, kw_only=True)
class Track:
    id: int
    path: Path
    title: str
    artist: str
    seconds: float
    genre: str = ""
    """Its tag. `Library.genres` has the guesses."""
    album: str = ""
    start_seconds: float | None = None
    """Where it begins in a file of several songs. None for a track that is a whole file."""
    link: str = ""
    """A web address at which it can be heard, such as that of the channel post that it came from."""
    is_tune: bool = False
    """It is a MIDI file's melody, and has no sound. Only hums find it."""

    @property
    def name(self) -> str:
        return f"{self.artist} – {self.title}" if self.artist else self.title


class SearchBy(StrEnum):
    SOUND = "sound"
    MELODY = "melody"


@dataclass(frozen=True, kw_only=True)
class Match:
    track: Track
    score: float
    """From 0 to 1, and confident from one half. It is no probability."""
    offset_seconds: float
    """Where in the track the clip begins."""
    semitones: float
    """How much higher the clip is than the track. For a melody it is whole, and from -5 to 6."""
    tempo: float
    """The clip's tempo over the track's."""
    copies: tuple[Track, ...] = ()
    """Other tracks that were found with the same recording."""
    by: SearchBy = SearchBy.SOUND


@dataclass(frozen=True, kw_only=True)
class Identification:
    confident: bool
    matches: tuple[Match, ...]
    """Best first. Unless `confident`, all of them are guesses."""
    clip_seconds: float
    complete: bool
    """False when the time budget ran out, or when a build has yet to make some tracks searchable."""
    library_version: int
    """The library as it was searched. While `Library.version` gives the same, so would the search."""
    by: SearchBy = SearchBy.SOUND
    """By melody there are no matches if the clip holds no tune."""


@dataclass(frozen=True, kw_only=True)
class Neighbour:
    track: Track
    score: float
    """From 0 to 1. Two tracks picked at random score about one half."""
    traits: tuple[Trait, ...]
    """What the two have most in common."""


class Projection(StrEnum):
    PCA = "pca"
    TSNE = "tsne"


class Verdict(StrEnum):
    SAME_AUDIO = "same_audio"
    SAME_RECORDING = "same_recording"
    SAME_SONG = "same_song"
    SHARED_PASSAGE = "shared_passage"
    DIFFERENT = "different"


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """The first file against the second. Where they are different, the last three are None."""

    verdict: Verdict
    shared_seconds: float = 0.0
    offset_seconds: float | None = None
    """Where in the second the first begins; negative when it begins earlier."""
    semitones: float | None = None
    tempo: float | None = None

    @property
    def summary(self) -> str:
        """The verdict as an English sentence."""
        facts = [f"{clock(self.shared_seconds)} in common"]
        if self.verdict == Verdict.SAME_RECORDING and abs(offset := self.offset_seconds or 0) > 0.1:
            facts.append(
                f"the {'first' if offset > 0 else 'second'} begins {abs(offset):.1f} s into the other"
            )
        if changes := played_differently(self.semitones or 0, self.tempo or 1):
            facts.append(f"the first is {changes}")
        detailed = self.verdict not in (Verdict.SAME_AUDIO, Verdict.DIFFERENT)
        return _VERDICTS[self.verdict] + (f": {'; '.join(facts)}." if detailed else ".")


_VERDICTS = {
    Verdict.SAME_AUDIO: "The same audio",
    Verdict.SAME_RECORDING: "The same recording",
    Verdict.SAME_SONG: "The same song",
    Verdict.SHARED_PASSAGE: "They share a passage",
    Verdict.DIFFERENT: "No music in common",
}


def played_differently(semitones: float, tempo: float) -> str:
    changes = []
    if semitones:
        unit = "semitone" if abs(semitones) == 1 else "semitones"
        changes.append(f"{abs(semitones):g} {unit} {'higher' if semitones > 0 else 'lower'}")
    if abs(tempo - 1) >= 0.02:
        changes.append(f"{abs(tempo - 1):.0%} {'faster' if tempo > 1 else 'slower'}")
    return " and ".join(changes)


@dataclass(frozen=True, kw_only=True)
class Failure:
    path: Path
    error: AudioError


@dataclass(frozen=True, kw_only=True)
class Skipped:
    path: Path
    copy_of: Path


@dataclass(frozen=True)
class Microphone:
    device: str = "default"
    """Its name in ALSA, AVFoundation or DirectShow."""


@dataclass(frozen=True, kw_only=True)
class Notice:
    path: Path
    reason: str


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
    skipped: list[Skipped] = field(default_factory=list)
    """Files that `if_new` left out."""
    ignored: list[Notice] = field(default_factory=list)
    """Bins, snapshots, sync tools' files, and what the ignore files name. A folder stands for all in it."""
    excluded: list[Path] = field(default_factory=list)
    """Files in such places that had tracks. Those were removed."""
    warnings: list[Notice] = field(default_factory=list)
    """Cue sheets and ignore files that could not be used, and folders that may be unmounted drives."""


@dataclass(frozen=True, kw_only=True)
class BuildStatus:
    done: int
    total: int
    """Files that are new or have changed."""
    seconds_left: float | None
    """At the pace so far. None until a file is done."""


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
    database: str = ""
    """The SQLite file, or the PostgreSQL server and database."""
    building: BuildStatus | None = None
    """How far a build on this machine has come, while one is under way."""
