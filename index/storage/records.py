"""What the catalogue holds, and the changes that it takes."""

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gigprint.core.arrays import Floats
from gigprint.core.audio.tags import Tags
from gigprint.core.dsp.envelopes import Envelopes
from gigprint.core.dsp.sound import Sound
from gigprint.core.hashprint.library_encoder import LibraryEncoder
from gigprint.index.results import Track


@dataclass(frozen=True)
class Stamp:
    """What tells, without reading a file, that it has not changed."""

    size_bytes: int
    modified_ns: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        status = path.stat()
        # Windows dates some files to 1601, which in nanoseconds overflows a database's integer.
        return cls(status.st_size, status.st_mtime_ns % 2**63)


class Content(NamedTuple):
    """What tells that codes made earlier are of this track's sound."""

    sha256: str
    seconds: float


@dataclass(frozen=True)
class Entry:
    track: Track
    stamp: Stamp
    sha256: str
    is_complete: bool  # False when an earlier release stored less of it.
    naming: str = ""  # As in `File`.

    @property
    def tags(self) -> Tags:
        return Tags(self.track.title, self.track.artist, self.track.genre, self.track.album)

    def is_on_disk(self) -> bool:
        """Whether the file is still there, as it was indexed."""
        try:
            return Stamp.of(self.track.path) == self.stamp
        except OSError:
            return False


@dataclass(frozen=True)
class File:
    """Or one song of it."""

    path: Path
    stamp: Stamp
    sha256: str
    tags: Tags
    naming: str = ""  # Changes when the tags must be read again, though the file is the same.
    start_seconds: float | None = None


@dataclass(frozen=True)
class State:
    version: int


@dataclass(frozen=True)
class Addition:
    file: File
    sound: Sound
    features: Floats


@dataclass(frozen=True)
class TuneAddition:
    file: File
    notes: Floats


@dataclass(frozen=True)
class Removal:
    track: Track


@dataclass(frozen=True)
class Relocation:
    """The same sound, with another path, date or tags."""

    track: Track
    file: File


@dataclass(frozen=True)
class Upgrade:
    """What an earlier release did not store of a track."""

    track: Track
    envelopes: Envelopes | None
    features: Floats


Change = Addition | TuneAddition | Removal | Relocation | Upgrade


@dataclass(frozen=True)
class Contents:
    """The catalogue's recordings at one moment."""

    state: State
    entries: list[Entry]
    encoder: LibraryEncoder
