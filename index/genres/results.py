"""What is said about genres."""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from gigprint.index.results import Failure

LEAST_TRACKS = 5
LEAST_GROUPS = 2
MOST_GENRES = 100

_TIE_SHARE = 0.8  # Of the leader's probability.


@dataclass(frozen=True, kw_only=True)
class Genre:
    name: str
    probability: float


@dataclass(frozen=True, kw_only=True)
class GenreGuess:
    genres: tuple[Genre, ...]
    """Every genre of the model, best first."""
    is_music: bool
    """False for talk or a crowd alone, whose probabilities mean nothing."""

    @property
    def likely(self) -> tuple[str, ...]:
        """One name, or two when they are all but tied, and none without music."""
        first, second, *_ = self.genres
        is_torn = second.probability >= _TIE_SHARE * first.probability
        names = (first.name, second.name) if is_torn else (first.name,)
        return names if self.is_music else ()


@dataclass(frozen=True, kw_only=True)
class Training:
    examples: dict[str, int]
    """The number of tracks in each genre that was learned."""
    too_few: dict[str, int]
    """Genres that were left out."""
    failed: tuple[Failure, ...]
    groups: int
    """Tracks of one artist, and copies, form a group that stays on one side of every fold."""
    accuracy: float
    """Cross-validated."""


@dataclass(frozen=True, kw_only=True)
class ClassifierScore:
    """Over ten folds. Precision, recall and F1 are means over the genres."""

    name: str
    accuracy: float
    precision: float
    recall: float
    f1: float
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Contest:
    scores: tuple[ClassifierScore, ...]
    """Best first."""
    examples: dict[str, int]
    too_few: dict[str, int]
    failed: tuple[Failure, ...]


@dataclass(frozen=True)
class Label:
    path: Path
    genre: str
    artist: str = ""


def genre_key(name: str) -> str:
    """The same for "Hip-Hop", "hip hop" and "hiphop"."""
    letters = unicodedata.normalize("NFKC", name).casefold()
    return "".join(letter for letter in letters if unicodedata.category(letter)[0] in "LMN") or name


def is_of_genre(tag: str, wanted: str) -> bool:
    """Rock takes in "Hard Rock" and "Pop; Rock", but not "Rocksteady"."""
    words = re.split(r"[\s;_&+-]+", tag)
    phrases = (" ".join(words[first:last]) for last in range(len(words) + 1) for first in range(last))
    return genre_key(wanted) in map(genre_key, phrases)
