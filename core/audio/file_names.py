"""A song's names from those of its file and its folders.

"10 One of My Turns" has a track number and "99 Luftballons" has none. Where a name alone cannot tell,
the other files in the folder do, or the folder's being an artist's album.
"""

import os
import re
from collections.abc import Iterable, Sequence
from itertools import dropwhile

from gigprint.core.audio.mojibake import repair
from gigprint.core.audio.tags import NO_TAGS, Tags, artist_in, name_in, tidy

_EXTENSION = re.compile(r"(?<=.)\.[A-Za-z0-9]+$")  # Not the end of "Dr. Dre - Still".
_DASH = re.compile(r"\s+[-–—]\s+")
_DISC = r"(?:cd|dis[ck]|dvd|lp|диск)[ .-]?\d{1,2}"
_AFTER = r"(?:\s*[-–—.):]\s+|\s+)"
_SURE_NUMBER = re.compile(
    rf"""(?:
        (?:{_DISC}{_AFTER}?-?(?:track\ ?)? | d\dt | track\ ?)\d{{1,3}}{_AFTER}
        | (?:\d{{1,2}}-\d\d | \d\.0\d | 0\d[.\ ]\d\d(?=\ -) | 0\d\.\d\d | 0?\d\ -\ 0\d){_AFTER}
        | (?:\d\ 0\d | 0[1-4]\ 0\d | \d-\d | [A-H]0\d | [AB][1-9] | \d\d?\ of\ \d\d?(?=\ -)){_AFTER}
        | [1-4]0[1-9]\s+[-–—]\s+ | \d{{4}}\s+[-–—]\s+(?=\D.*\s[-–—]\s\D)
        | \d\d\ -(?=\w) | \d\.(?=[^\W\d]{{2}}) | \d{{1,3}}[、．]\s*
        | \d\.\d\d\s*[-–—.]\s+ | \d-\d\d[-.](?=\D)
        | (?:\d{{1,2}} | [A-H]\d)\s*[-–—.)]\s+ | \d{{3}}[.)]\s+
        | 0\d{{1,3}}(?:{_AFTER}|[-.](?=\D)) | \d\d[-.](?=[^\W\d])
        | [(\[]\d{{1,3}}[)\]]\s*(?:[-–—.]\s*)? | \#\d{{1,3}}\s+[-–—]\s+
    )(?=\S)""",
    re.IGNORECASE | re.VERBOSE,
)
_POSSIBLE_NUMBER = re.compile(rf"([A-H]?)(\d{{1,3}})({_AFTER}|[-.](?=[^\W\d]))(?=\S)")
# What stands between the artist and the title in "Artist - Album - 03 - Title".
_ALBUM_AND_NUMBER = re.compile(
    r"(?:(.+)\s[-–—]\s+)?(?:(?:\d{1,2}-)?\d\d(?:\s+[-–—]|\.)|(?:\d-)?0\d|0\d\d\s+[-–—])\s+(?=\S)"
)
_USUAL_TRACKS_ON_A_DISC, _MOST_TRACKS_ON_A_DISC = 19, 30

_DISC_FOLDER = re.compile(rf"(?:{_DISC}|side [A-H12])(?:\W.*)?", re.IGNORECASE)
_YEAR = r"(?:19|20)\d\d"
_ALBUM_PREFIX = re.compile(rf"^(?:[(\[]{_YEAR}[)\]]\s*(?:[-–—]\s+)?|{_YEAR}\s*[-–—.]\s+)(?=\S)")
_ALBUM_SUFFIX = re.compile(
    rf"(?<=\S)(?:\s*(?:\[[^\[\]]*\]|\((?:{_YEAR}|{_DISC}|flac|mp3)[^()]*\))|\s+(?:-\s+)?{_DISC})+$", re.I
)
_DISCOGRAPHY = re.compile(r"\W+(?:discography|дискография|дискографія).*", re.IGNORECASE)
_RELEASE_KINDS = re.compile(r"(?:studio |live )?albums|singles|eps|альбомы|альбоми", re.IGNORECASE)
_VERSION = re.compile(
    r".*\b(?:live|remaster(?:ed)?|(?:re)?mix|edit|version|demo|mono|acoustic|reprise|p(?:ar)?t\.? \w+)\b.*",
    re.I,
)
_GENRES = r"""
    blues | classical | country | dance | disco | electronic | folk | hip\W?hop | indie | jazz | metal | pop
    | punk | rap | reggae | (?:classic\ |hard\ )?rock | soul | techno | рок | поп | шансон
"""
# Folders that sort music by something other than who made it.
_SHELF = re.compile(
    r"""(?:my\ )?(?:musi[ck]|musique|m[uú]sica|музыка|музика|音乐|音楽)(?:\ \w+)? | audio | media | library
    | (?:itunes|telegram|whatsapp)(?:\ \w+)? | downloads? | загрузки | desktop | documents | uploads | inbox
    | incoming | new(?:\ folder.*)? | новая\ папка.* | old | misc | other | разное | stuff | unsorted | te?mp
    | backups? | archives? | collections? | compilations? | сборники | soundtracks? | ost | playlists?
    | mix(?:es)? | favou?rites | songs | tracks | albums | artists | singles | rips | vinyl | cds?
    | podcasts | party | car | workout | kids | christmas | random | to\ sort | sorted | downloaded | shared
    | recordings | mp3s? | flacs? | lossless | lossy | \w | 0-9 | (?:19|20)?\d0'?s | (?:19|20)\d\d(?:-\d\d)*
    | """
    + _GENRES,
    re.IGNORECASE | re.VERBOSE,
)


class Siblings:
    """What the names of the songs in one folder, or in one file, have in common."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        self.numbers: set[tuple[str, int]] = set()
        self.count = self.unnumbered = self.with_dash = 0
        for name in names:
            possible = _POSSIBLE_NUMBER.match(name)
            number = _SURE_NUMBER.match(name) or possible
            self.count += 1
            self.unnumbered += not number
            self.with_dash += bool(_DASH.search(name, number.end() if number else 0))
            if possible:
                self.numbers.add((possible[1], int(possible[2])))

    def count_through(self, side: str, number: int) -> bool:
        """Whether the number is one of a row. Two can be chance: 2 Unlimited and 3 Doors Down."""
        rows = [range(first, first + 3) for first in range(number - 2, number + 1)]
        if not self.unnumbered and number % 100 <= 2:
            rows.append(range(number - number % 100 + 1, number - number % 100 + 3))
        return any(all((side, other) in self.numbers for other in row) for row in rows)


def readable(name: str, *, code_page: str | None = None) -> str:
    """A file's or folder's name as text, also where its bytes are not UTF-8."""
    try:
        name.encode()
    except UnicodeEncodeError:
        [name] = repair(os.fsencode(name).decode("latin-1"), expected=code_page)
    return tidy(name.replace("_", " "))


def stem(name: str) -> str:
    return _EXTENSION.sub("", name)


def tags_from_name(name: str, folders: Sequence[str] = (), siblings: Siblings | None = None) -> Tags:
    """All names are `readable`. `folders` lead from the top of the collection, without it, to the file."""
    siblings = siblings or Siblings([name])
    folders = list(dropwhile(_SHELF.fullmatch, folders[:-2])) + list(folders[-2:])
    around = tags_from_folders(folders, is_album=bool(_SURE_NUMBER.match(name)))
    rest = _without_number(name, around, siblings)
    is_numbered = rest != name
    *artists, title = _DASH.split(rest, maxsplit=1)
    own = Tags(title or "Untitled", artist_in("".join(artists)))
    if artists and (between := _ALBUM_AND_NUMBER.match(title)):
        own, is_numbered = Tags(title[between.end() :], own.artist, album=name_in(between[1] or "")), True
    elif around.artist and own.artist and not is_same_name(own.artist, around.artist):
        # A dash that few of the album's songs have is part of the title.
        is_lone_version = siblings.count == 1 and _VERSION.fullmatch(title)
        is_album = is_numbered and (2 * siblings.with_dash < siblings.count or is_lone_version)
        own = Tags(rest, "") if is_album else own
    is_plain = is_numbered or (
        around.artist and (is_same_name(own.artist, around.artist) or (not artists and len(folders) <= 2))
    )
    is_artists_folder = not around.artist and is_same_name(around.album, own.artist)
    return own.or_else(around) if is_plain and not is_artists_folder else own


def tags_from_folders(folders: Sequence[str], *, is_album: bool = False) -> Tags:
    """The artist and album of `Artist/Album`, `Artist/1979 - Album/CD 1` or `Artist - Album (1979)`."""
    above = list(folders)
    if above and _DISC_FOLDER.fullmatch(above[-1]):
        above.pop()
    if not above:
        return NO_TAGS
    folder = above.pop()
    *artists, album = _DASH.split(_ALBUM_PREFIX.sub("", _ALBUM_SUFFIX.sub("", folder)), maxsplit=1)
    if artists and artists[0].isdecimal() and len(artists[0]) <= 2:  # "03 - Album"
        artists = []
    if above and _RELEASE_KINDS.fullmatch(above[-1]):
        above.pop()
    artist = _DISCOGRAPHY.sub("", "".join(artists or above[-1:]))
    artist = "" if _SHELF.fullmatch(artist) else artist_in(artist)
    is_genre = re.fullmatch(_GENRES, folder, re.IGNORECASE | re.VERBOSE)
    may_be_title = folder[:1].isdecimal() or len(folder) == 1 or (is_album and is_genre)  # "1984", "Jazz"
    if _SHELF.fullmatch(folder) and not (artist and may_be_title):
        return NO_TAGS
    return Tags("", artist, album=name_in(_ALBUM_PREFIX.sub("", album)))


def is_same_name(one: str, other: str) -> bool:
    """File systems force changes of punctuation: AC/DC's folder is "AC_DC"."""
    letters = [re.sub(r"^the |\W", "", name.casefold()) for name in (one, other)]
    return bool(letters[0]) and letters[0] == letters[1]


def _without_number(name: str, around: Tags, siblings: Siblings) -> str:
    if around.artist and is_same_name(_DASH.split(name)[0], around.artist):  # "311 - Amber" in 311's album.
        return name
    if sure := _SURE_NUMBER.match(name):
        return name[sure.end() :]
    if not (possible := _POSSIBLE_NUMBER.match(name)):
        return name
    side, number, has_mark, rest = possible[1], int(possible[2]), possible[3].strip(), name[possible.end() :]
    has_artist = bool(_DASH.search(rest))
    most = _MOST_TRACKS_ON_A_DISC if siblings.count > 1 or has_mark else _USUAL_TRACKS_ON_A_DISC
    in_album = around.artist and not siblings.unnumbered and 0 < number % 100 <= most
    is_number = (
        siblings.count_through(side, number)
        or (in_album and (has_mark or (not has_artist and (side or number >= 10))))
        or (has_mark and not side and has_artist and not _ALBUM_AND_NUMBER.match(rest))
    )
    return rest if is_number else name
