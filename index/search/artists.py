"""Find an artist's tracks by a name as someone types it."""

import re
import unicodedata
from collections.abc import Collection
from difflib import SequenceMatcher
from functools import cache

from gigprint.core.audio.tags import SEPARATOR
from gigprint.index.errors import NotFoundError
from gigprint.index.results import Track

_LEAST_SIMILARITY = 0.75
_LONGEST_NAME = 300

_FEAT = r"(?:(?:feat|ft|при уч|за уч)\.\s*|(?:feat|ft|featuring)\s+)"
_GUESTS = re.compile(
    rf"[(\[](?:{_FEAT}|duet with |(?-i:with (?=[A-Z])))([^()\[\]]+)"
    r"|\s(?:feat\.?|ft\.|featuring)\s+([^()\[\]]+)",
    re.IGNORECASE,
)
_BETWEEN_ARTISTS = re.compile(rf"\s{_FEAT}|[;,&/]|\s(?:and|with|x|vs\.?)\s", re.IGNORECASE)

# Enough to compare a name across scripts; the similarity forgives the rest.
_LATIN = "a b v g g d e e zh z i i i i k l m n o p r s t u f kh ts ch sh shch i e iu ia o l d"
_TO_LATIN = str.maketrans(
    dict(zip("абвгґдеєжзиіїйклмнопрстуфхцчшщыэюяøłđ", _LATIN.split(), strict=True))
    | {"ъ": "", "ь": "", "y": "i"}
)


def tagged(track: Track) -> list[str]:
    return track.artist.split(SEPARATOR) if track.artist else []


def tracks_by(artist: str, tracks: Collection[Track]) -> set[int]:
    """Tracks that credit these words, in any case and with or without accents: duets and guests too."""
    if found := _crediting(artist, tracks):
        return found
    close = _most_similar(artist, tracks)
    hint = f"Did you mean {close}?" if close else "See them all with: gigprint index list"
    raise NotFoundError(f'The library has no artist "{artist}". {hint}')


def meant_by(typed: str, tracks: Collection[Track]) -> str:
    if not (found := _crediting(typed, tracks)):
        if close := _most_similar(typed, tracks):
            return close
        raise NotFoundError(f'The library has no artist "{typed}".')
    wanted = _plain(typed)
    shortest = min(sorted(name for name in _names(tracks) if wanted in _plain(name)), key=len, default=typed)
    # Where the words fit several artists, only they stand for all of them.
    return shortest if _crediting(shortest, tracks) == found else typed


def latin_words(name: str) -> list[str]:
    """Without case, accents or a leading "the", and with Cyrillic in Latin letters."""
    return _plain(name).translate(_TO_LATIN).split()


def _credits(track: Track) -> tuple[str, ...]:
    """The artists, and the guests that they or the title name."""
    guests = (found[1] or found[2] for found in _GUESTS.finditer(f"{track.title} ({track.artist})"))
    return (*tagged(track), *(guest.strip() for guest in guests))


def _names(tracks: Collection[Track]) -> set[str]:
    return {name for track in tracks for name in _credits(track)}


def _crediting(typed: str, tracks: Collection[Track]) -> set[int]:
    """However it was typed and tagged, "A feat. B" or "A & B" means the tracks that credit both."""
    plain = cache(_plain)
    for parts in ([typed], _BETWEEN_ARTISTS.split(typed)):
        wanted = [words for words in map(_plain, parts) if words.strip()]
        if found := {
            track.id
            for track in tracks
            if wanted and all(any(words in plain(name) for name in _credits(track)) for words in wanted)
        }:
            return found
    return set()


def _most_similar(typed: str, tracks: Collection[Track]) -> str | None:
    words = latin_words(typed[:_LONGEST_NAME])
    matcher = SequenceMatcher(b="".join(words))

    def similarity(part: list[str]) -> float:
        matcher.set_seq1("".join(part))
        return matcher.ratio() if matcher.real_quick_ratio() >= _LEAST_SIMILARITY else 0

    def best_similarity(name: str) -> float:
        """To the whole name, or a little less to as many of its words as were typed."""
        own = latin_words(name)
        parts = (own[start : start + len(words)] for start in range(len(own)))
        return max(similarity(own), *(similarity(part) - 0.02 for part in parts))

    names = sorted(name for name in _names(tracks) if _plain(name).strip())
    best = max(names, key=best_similarity, default=None)
    return best if best and words and best_similarity(best) >= _LEAST_SIMILARITY else None


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"\w+", bare) or bare.split()
    return f" {' '.join(words[1:] if words[:1] == ['the'] and words[1:] else words)} "
