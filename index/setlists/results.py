"""A set list, and its forms as text."""

import re
from dataclasses import dataclass

from gigprint.core.clock import clock
from gigprint.index.errors import OutputError
from gigprint.index.results import Track

UNKNOWN = "Unknown song"

_SHORTEST_CHAPTER_SECONDS = 10  # Video sites ignore a list with a shorter one, or with none at 0:00.
_MOST_CUE_TRACKS = 99
_CUE_FRAMES_PER_SECOND = 75
_CUE_FILE_TYPES = {"mp3": "MP3", "aif": "AIFF", "aiff": "AIFF"}
_LONGEST_CUE_TEXT = 80
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


@dataclass(frozen=True, kw_only=True)
class Song:
    start_seconds: float
    end_seconds: float
    track: Track | None
    """None for music that the library lacks."""
    semitones: float | None
    tempo: float | None


@dataclass(frozen=True, kw_only=True)
class Recognition:
    """A song in a live source. Times count the sound that has arrived, and not the gaps between drops."""

    track: Track
    at_seconds: float
    """When it was recognised."""
    start_seconds: float
    """When it began, had it been played from the top. Negative if that was before the source was joined."""
    score: float
    semitones: float
    tempo: float


@dataclass(frozen=True, kw_only=True)
class SetList:
    songs: tuple[Song, ...]
    seconds: float
    complete: bool
    """False when the library is too large for every track to be scanned at every moment."""

    def as_text(self) -> str:
        """Chapters for a video's description."""
        chapters = [(song.start_seconds, song.track.name if song.track else UNKNOWN) for song in self.songs]
        if chapters and chapters[0][0] < _SHORTEST_CHAPTER_SECONDS:
            chapters[0] = 0, chapters[0][1]
        elif chapters:
            chapters.insert(0, (0, "Intro"))
        return "".join(f"{clock(start)} {_CONTROL.sub(' ', name)}\n" for start, name in chapters)

    def as_cue(self, file_name: str) -> str:
        """A cue sheet for the recording, to be saved beside it. The gap before a song is its index 0."""
        if len(self.songs) > _MOST_CUE_TRACKS:
            raise OutputError(
                f"A cue sheet holds {_MOST_CUE_TRACKS} tracks, and these are {len(self.songs)}."
            )
        if len(f"{file_name}.".splitlines()) > 1:
            raise OutputError(
                "A cue sheet cannot name a file with a line break in its name. Rename the file."
            )
        kind = _CUE_FILE_TYPES.get(file_name.rpartition(".")[2].lower(), "WAVE")
        lines, previous_end = [f'FILE "{file_name}" {kind}'], 0.0
        for number, song in enumerate(self.songs, start=1):
            title, artist = (song.track.title, song.track.artist) if song.track else (UNKNOWN, "")
            lines += [f"  TRACK {number:02} AUDIO", f"    TITLE {_quoted(title[:_LONGEST_CUE_TEXT])}"]
            if artist:
                lines.append(f"    PERFORMER {_quoted(artist[:_LONGEST_CUE_TEXT])}")
            if _cue_time(previous_end) != _cue_time(song.start_seconds):
                lines.append(f"    INDEX 00 {_cue_time(previous_end)}")
            lines.append(f"    INDEX 01 {_cue_time(song.start_seconds)}")
            previous_end = song.end_seconds
        return "".join(f"{line}\n" for line in lines)


def _quoted(text: str) -> str:
    """The format has no escapes. A title can bear a change; the name of the file cannot, so it gets none."""
    return '"' + _CONTROL.sub(" ", text).replace('"', "'").rstrip("\\") + '"'


def _cue_time(seconds: float) -> str:
    whole, frames = divmod(round(seconds * _CUE_FRAMES_PER_SECOND), _CUE_FRAMES_PER_SECOND)
    return f"{whole // 60:02}:{whole % 60:02}:{frames:02}"
