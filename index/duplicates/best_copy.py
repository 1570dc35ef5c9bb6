"""Choose the best file among copies."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from gigprint.core.audio.quality import Quality
from gigprint.core.matching.copies import SLACK_SECONDS
from gigprint.index.duplicates.results import Merit
from gigprint.index.storage.records import Entry

_HEARING_HZ = 19_000
_BANDWIDTH_MARGIN_HZ = 1000
_CLOSE_SHARE = 0.9
# A rule of thumb for what a bit buys.
_WORTH_AGAINST_MP3 = {"opus": 1.6, "aac": 1.3, "vorbis": 1.3}

_UNKNOWN = Quality(
    codec="", lossless=False, sample_rate=0, channels=0, bit_depth=0, bit_rate=0, bandwidth_hz=0
)


@dataclass(frozen=True)
class RatedCopy:
    entry: Entry
    sound_seconds: float
    quality: Quality | None  # None when the file is gone or has changed.
    inode: tuple[int, int] | None
    is_link: bool
    is_in_bin: bool
    size_bytes: float  # For a song of a longer file, its share.

    @property
    def id(self) -> int:
        return self.entry.track.id

    @property
    def shares_file(self) -> bool:
        return self.entry.track.start_seconds is not None

    @property
    def facts(self) -> Quality:
        return self.quality or _UNKNOWN

    @property
    def silent_seconds(self) -> float:
        return self.entry.track.seconds - self.sound_seconds

    @property
    def is_uncompressed(self) -> bool:
        return self.facts.lossless and self.facts.codec.startswith("pcm")

    @property
    def bit_rate(self) -> float:
        """From the size where the header is silent, and then over the sound alone: silence costs few bits."""
        by_size = 8 * self.size_bytes / self.sound_seconds
        return _WORTH_AGAINST_MP3.get(self.facts.codec, 1) * (self.facts.bit_rate or by_size)


def inode_of(status: os.stat_result) -> tuple[int, int]:
    return status.st_dev, status.st_ino


_Beats = Callable[[RatedCopy, RatedCopy], bool]

# Whether the first clearly beats the second. Bandwidth comes before the format, which can lie.
_MERITS: dict[Merit, _Beats] = {
    Merit.PRESENT: lambda a, b: a.quality is not None and b.quality is None,
    Merit.NOT_IN_A_BIN: lambda a, b: b.is_in_bin and not a.is_in_bin,
    Merit.IN_ALBUM_FILE: lambda a, b: a.shares_file and not b.shares_file,
    Merit.NOT_A_LINK: lambda a, b: b.is_link and not a.is_link and a.inode == b.inode,
    Merit.COMPLETE: lambda a, b: a.sound_seconds > b.sound_seconds + SLACK_SECONDS,
    Merit.BANDWIDTH: lambda a, b: (
        min(a.facts.bandwidth_hz, _HEARING_HZ) > b.facts.bandwidth_hz + _BANDWIDTH_MARGIN_HZ
    ),
    Merit.STEREO: lambda a, b: a.facts.channels > b.facts.channels == 1,
    Merit.LOSSLESS: lambda a, b: a.facts.lossless > b.facts.lossless,
    Merit.BIT_DEPTH: lambda a, b: a.facts.bit_depth > b.facts.bit_depth > 0,
    Merit.CHANNELS: lambda a, b: a.facts.channels > b.facts.channels > 0,
    Merit.SAMPLE_RATE: lambda a, b: (
        a.facts.lossless
        and a.facts.sample_rate > b.facts.sample_rate
        and a.facts.bandwidth_hz > b.facts.bandwidth_hz + _BANDWIDTH_MARGIN_HZ
    ),
    Merit.BIT_RATE: lambda a, b: (
        a.is_uncompressed == b.is_uncompressed and _CLOSE_SHARE * a.bit_rate > b.bit_rate
    ),
    Merit.TAGGED: lambda a, b: bool(a.entry.track.artist) > bool(b.entry.track.artist),
    Merit.SMALLER: lambda a, b: a.is_uncompressed < b.is_uncompressed,
    Merit.LESS_SILENCE: lambda a, b: a.silent_seconds + SLACK_SECONDS < b.silent_seconds,
    Merit.FIRST: lambda a, b: a.entry.track.path < b.entry.track.path,
}


def sounds_better(one: RatedCopy, kept: RatedCopy) -> bool:
    """As a song's FLAC does beside a poor MP3 of the whole album, which is kept for holding more."""
    for merit in (Merit.BANDWIDTH, Merit.STEREO, Merit.LOSSLESS, Merit.BIT_DEPTH, Merit.BIT_RATE):
        if (wins := _MERITS[merit](one, kept)) or _MERITS[merit](kept, one):
            return wins and one.quality is not None
    return False


def best(rated: Sequence[RatedCopy]) -> tuple[RatedCopy, tuple[Merit, ...]]:
    """The one to keep, and the merits by which the others dropped out."""
    deciding = []
    for merit, beats in _MERITS.items():
        unbeaten = [one for one in rated if not any(beats(other, one) for other in rated)]
        if len(unbeaten) < len(rated):
            deciding.append(merit)
        rated = unbeaten
    return rated[0], tuple(deciding)
