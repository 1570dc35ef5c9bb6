"""Find an artist's tracks by a name as someone types it."""

import difflib
import re
import unicodedata
from collections.abc import Collection

from index.errors import NotFoundError
from index.results import Track


def tracks_by(artist: str, tracks: Collection[Track]) -> set[int]:
    """Tracks whose artist has these words, in any case and with or without accents: duets too."""
    wanted = _plain(artist)
    found = {track.id for track in tracks if wanted.strip() and wanted in _plain(track.artist)}
    if not found:
        names = {_plain(track.artist): track.artist for track in tracks if track.artist}
        close = [names[name] for name in difflib.get_close_matches(wanted, names, n=3)]
        hint = f"Did you mean {' or '.join(close)}?" if close else "See them all with: gigprint index list"
        raise NotFoundError(f'The library has no artist "{artist}". {hint}')
    return found


def _plain(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name.casefold().replace("&", " and "))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    words = re.findall(r"\w+", bare) or bare.split()
    return f" {' '.join(words[1:] if words[:1] == ['the'] and words[1:] else words)} "
