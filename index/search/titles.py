"""Find tracks by their title and artist, as someone types them."""

import re
from collections.abc import Callable, Sequence
from difflib import get_close_matches
from functools import lru_cache

from gigprint.index.results import Track
from gigprint.index.search.artists import latin_words

_LONGEST_QUERY = 200
_LEAST_SIMILARITY = 0.75
_LEAST_SIMILARITY_OF_TITLE = 0.85
_SHORTEST_MISTYPED = 4  # In a shorter word, one wrong letter makes another word.
_FILLERS = {"bi", "the", "chords", "song", "akkordi", "akordi"}  # As `latin_words` spells them.
_VERSION = re.compile(r"\s*(\(.*\)|\[.*\]|\s-\s.*)\s*$")  # Such as "(Live)" or "- Remastered".


def tracks_named(typed: str, tracks: Sequence[Track]) -> list[Track]:
    """Whole titles first, then names with all the words. Typing errors count only if nothing else fits."""
    words = _words(typed[:_LONGEST_QUERY])
    whole = tracks_titled(typed, tracks)
    telling = [word for word in words if word not in _FILLERS] or words
    if not telling:
        return []
    found = whole + _having(tracks, telling, lambda word, own: _begins(own, word))
    return list(dict.fromkeys(found or _mistyped(telling, tracks)))


def tracks_titled(typed: str, tracks: Sequence[Track]) -> list[Track]:
    """Those whose whole title was typed, with or without the artist."""
    wanted = "".join(_words(typed[:_LONGEST_QUERY]))
    return [track for track in tracks if wanted and wanted in _spellings(track.title, track.artist)]


def _having(tracks: Sequence[Track], words: Sequence[str], fits: Callable[[str, str], bool]) -> list[Track]:
    return [
        track for track in tracks if all(any(fits(word, own) for own in _words_of(track)) for word in words)
    ]


def _begins(own: str, word: str) -> bool:
    return own.startswith(word) or (not word.isascii() and word in own)  # Chinese has no spaces.


def _mistyped(words: Sequence[str], tracks: Sequence[Track]) -> list[Track]:
    vocabulary = {word for track in tracks for word in _words_of(track)}
    close = {
        word: get_close_matches(word, vocabulary, 10, _LEAST_SIMILARITY)
        for word in words
        if len(word) >= _SHORTEST_MISTYPED
    }
    by_words = _having(tracks, words, lambda word, own: own in close.get(word, ()) or _begins(own, word))
    # Words may also be joined, split or left out.
    titles = {"".join(_words(track.title)) for track in tracks}
    nearest = get_close_matches("".join(words), titles, 3, _LEAST_SIMILARITY_OF_TITLE)
    return [t for title in nearest for t in tracks if "".join(_words(t.title)) == title] + by_words


def _words_of(track: Track) -> tuple[str, ...]:
    return _words(track.title) + _words(track.artist)


def _spellings(title: str, artist: str) -> set[str]:
    titles, by = {"".join(_words(text)) for text in (title, _VERSION.sub("", title))}, "".join(_words(artist))
    return {spelling for t in titles for spelling in (t, by + t, t + by, f"{t}bi{by}")}


@lru_cache(maxsize=100_000)
def _words(text: str) -> tuple[str, ...]:
    return tuple(latin_words(re.sub("['’ʼ`]", "", text)))
