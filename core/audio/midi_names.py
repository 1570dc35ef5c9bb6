"""What a MIDI file calls its song. Much of what stands there is a sequencer's default or a credit."""

import re

from gigprint.core.audio.midi import Score
from gigprint.core.audio.tags import Tags

_NO_NAME = re.compile(
    r"""
    (?i:\W*(?:untitled|unnamed|nameless|default|title|author|artist|new\ song|song|midi|sequence|seq|track
        |staff|tempo|conductor|control|master|system|setup|melody|piano|words|soft\ karaoke
        |(?:tempo|control)\ track)[\W\d]*$)
    | (?i:.*(?:\(c\)|©|copyright|unregistered|www\.|https?:|@|\.(?:mid|kar)\b))
    | (?=.*\d)[A-Z\d_~-]{5,8}\s*$  # A file's name under DOS.
    """,
    re.VERBOSE,
)
_CREDIT = re.compile(r"(?i)\W*\b(?:seq|sequenced|kar|karaoke[d]?|arr|arranged|midi)\b\.? ?by\b.*", re.DOTALL)


def tags_of(score: Score) -> Tags:
    title, artist = (_name_in(text) for text in [*score.headings, "", ""][:2])
    return Tags(title or _name_in(score.name), re.sub(r"(?i)^by ", "", artist) if title else "")


def _name_in(text: str) -> str:
    return "" if _NO_NAME.match(name := _CREDIT.sub("", text).strip()) else name
