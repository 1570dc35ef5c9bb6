"""Find an artist's tracks by a name as someone types it."""

import re
import unicodedata
from collections.abc import Collection
from difflib import SequenceMatcher

from gigprint.index.errors import NotFoundError
from gigprint.index.results import Track

_LEAST_SIMILARITY = 0.75
_LONGEST_NAME = 300

# Enough to compare a name across scripts; the similarity forgives the rest.
_LATIN = "a b v g g d e e zh z i i i i k l m n o p r s t u f kh ts ch sh shch i e iu ia o l d"
_TO_LATIN = str.maketrans(
    dict(zip("абвгґдеєжзиіїйклмнопрстуфхцчшщыэюяøłđ", _LATIN.split(), strict=True))
    | {"ъ": "", "ь": "", "y": "i"}
)


def tracks_by(artist: str, tracks: Collection[Track]) -> set[int]:
    """Tracks whose artist has these words, in any case and with or without accents: duets too."""
    names = _having_words(artist, tracks)
    if not names:
        close = _most_similar(artist, tracks)
        hint = f"Did you mean {close}?" if close else "See them all with: gigprint index list"
        raise NotFoundError(f'The library has no artist "{artist}". {hint}')
    return {track.id for track in tracks if track.artist in names}


def meant_by(typed: str, tracks: Collection[Track]) -> str:
    names = _having_words(typed, tracks)
    if not names:
        if close := _most_similar(typed, tracks):
            return close
        raise NotFoundError(f'The library has no artist "{typed}".')
    shortest = min(sorted(names), key=len)
    # Where the words fit several artists, only they stand for all of them.
    return shortest if _having_words(shortest, tracks) == names else typed


def _having_words(typed: str, tracks: Collection[Track]) -> set[str]:
    wanted = _plain(typed)
    return {name for name in {track.artist for track in tracks} if wanted.strip() and wanted in _plain(name)}


def _most_similar(typed: str, tracks: Collection[Track]) -> str | None:
    words = _plain(typed[:_LONGEST_NAME]).translate(_TO_LATIN).split()
    matcher = SequenceMatcher(b="".join(words))

    def similarity(part: list[str]) -> float:
        matcher.set_seq1("".join(part))
        return matcher.ratio() if matcher.real_quick_ratio() >= _LEAST_SIMILARITY else 0

    def best_similarity(name: str) -> float:
        """To the whole name, or a little less to as many of its words as were typed."""
        own = _plain(name).translate(_TO_LATIN).split()
        parts = (own[start : start + len(words)] for start in range(len(own)))
        return max(similarity(own), *(similarity(part) - 0.02 for part in parts))

    names = sorted({track.artist for track in tracks if _plain(track.artist).strip()})
    best = max(names, key=best_similarity, default=None)
    return best if best and words and best_similarity(best) >= _LEAST_SIMILARITY else None


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"\w+", bare) or bare.split()
    return f" {' '.join(words[1:] if words[:1] == ['the'] and words[1:] else words)} "
