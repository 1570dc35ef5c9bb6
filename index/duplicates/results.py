"""What is said about copies."""

from dataclasses import dataclass
from enum import StrEnum

from gigprint.core.audio.quality import Quality
from gigprint.index.results import Track


class Relation(StrEnum):
    """How a copy stands to what it is compared with."""

    ITSELF = "itself"  # The file that was checked is this track's own.
    SAME_BYTES = "same_bytes"
    SAME_AUDIO = "same_audio"  # Other tags, or another lossless format.
    SAME_RECORDING = "same_recording"
    INSIDE = "inside"
    CONTAINS = "contains"


class Merit(StrEnum):
    """Why one file is better to keep than another, the weightiest first."""

    PRESENT = "present"
    NOT_IN_A_BIN = "not_in_a_bin"
    IN_ALBUM_FILE = "in_album_file"
    NOT_A_LINK = "not_a_link"
    COMPLETE = "complete"
    BANDWIDTH = "bandwidth"
    STEREO = "stereo"
    LOSSLESS = "lossless"
    BIT_DEPTH = "bit_depth"
    CHANNELS = "channels"
    SAMPLE_RATE = "sample_rate"
    BIT_RATE = "bit_rate"
    TAGGED = "tagged"
    SMALLER = "smaller"
    LESS_SILENCE = "less_silence"
    FIRST = "first"


@dataclass(frozen=True, kw_only=True)
class Copy:
    """A track, compared with the file that was checked or with its group's track to keep."""

    track: Track
    relation: Relation
    offset_seconds: float
    """Where in the other this track begins; negative when it begins earlier."""
    shared_seconds: float
    extra_seconds: float
    """Sound that only this track has."""
    lacking_seconds: float
    """Sound that only the other has."""
    differing_seconds: float
    """Where the two have different sound, through damage or an edit."""
    has_more: bool
    """Whether deleting this track's file would lose sound, as it always would for a song of a longer file."""
    has_all: bool
    """Whether this track has all of the other's sound."""
    present: bool
    """False when its file is gone, or has changed since it was indexed."""


@dataclass(frozen=True, kw_only=True)
class DuplicateGroup:
    keep: Track
    merits: tuple[Merit, ...]
    copies: tuple[Copy, ...]
    qualities: dict[int, Quality | None]
    """By track id. None when the file is gone, or has changed since it was indexed."""
    spare_bytes: dict[int, int]
    """By track id, what deleting each copy wins. 0 for a link, and where sound or quality would be lost."""
    better: frozenset[int]
    """The ids of shorter copies that sound better than the one to keep."""

    @property
    def wasted_bytes(self) -> int:
        return sum(self.spare_bytes.values())
