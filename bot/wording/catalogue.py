"""What the library holds: in a sentence, and as buttons to browse."""

from collections import Counter
from collections.abc import Sequence
from math import ceil

from telegram import InlineKeyboardButton

from gigprint.bot.wording.buttons import Card, Rows, button, mark_of
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, as_text, joined, lines, shorten
from gigprint.index.results import Track

PAGE_BUTTONS = 10

_NAMED_ARTISTS = 5


def summary(songs: Sequence[Track], translator: Translator) -> Html:
    if not songs:
        return translator("library-empty")
    artists = [name for name, _ in Counter(song.artist for song in songs if song.artist).most_common()]
    if not artists:
        return translator("catalogue-untagged", count=len(songs))
    names = joined(", ", (as_text(name, 40) for name in artists[:_NAMED_ARTISTS]))
    if others := len(artists[_NAMED_ARTISTS:]):
        return translator("catalogue-and-more", count=len(songs), artists=names, others=others)
    return translator("catalogue", count=len(songs), artists=names)


def browsing(translator: Translator) -> Rows:
    return [[button(translator.label("button-browse"), "songs")]]


def choices(songs: Sequence[Track], translator: Translator) -> Card:
    key = "song-which" if len(songs) <= PAGE_BUTTONS else "song-too-many"
    rows = [[button(_title_first(song), "song", mark_of(song))] for song in songs[:PAGE_BUTTONS]]
    return Card(translator(key, shown=PAGE_BUTTONS, count=len(songs)), rows)


def artists_page(by_artist: Sequence[Sequence[Track]], page: int, translator: Translator) -> Card:
    buttons = [
        button(f"{shorten(_artist(own, translator), 40)} ({len(own)})", "songs", mark_of(own[0]), 0)
        for own in by_artist
    ]
    heading = summary([song for own in by_artist for song in own], translator)
    return _page(heading, buttons, page, (), translator)


def songs_page(by_artist: Sequence[Sequence[Track]], artist: int, page: int, translator: Translator) -> Card:
    own = by_artist[artist]
    heading = translator("catalogue-artist", artist=_artist(own, translator), count=len(own))
    buttons = [button(song.title, "song", mark_of(song)) for song in own]
    listed = _page(heading, buttons, page, (mark_of(own[0]),), translator)
    back = button(translator.label("button-artists"), "songs", artist // PAGE_BUTTONS)
    return Card(listed.text, [*listed.buttons, [back]]) if len(by_artist) > 1 else listed


def _page(
    heading: Html, buttons: list[InlineKeyboardButton], page: int, ids: Sequence[str], translator: Translator
) -> Card:
    pages = ceil(len(buttons) / PAGE_BUTTONS)
    page = min(page, pages - 1)
    turning = [
        button(label, "songs", *ids, to)
        for label, to in (("«", page - 10), ("‹", page - 1), ("›", page + 1), ("»", page + 10))
        if 0 <= to < pages
    ]
    rows = [[shown] for shown in buttons[page * PAGE_BUTTONS :][:PAGE_BUTTONS]]
    if pages == 1:
        return Card(heading, rows)
    return Card(lines(heading, translator("catalogue-page", page=page + 1, pages=pages)), [*rows, turning])


def _artist(songs: Sequence[Track], translator: Translator) -> str:
    return shorten(songs[0].artist) or translator.label("no-artist")


def _title_first(song: Track) -> str:
    """A long artist must not push the title off the button."""
    return " – ".join(filter(None, (shorten(song.title, 34), song.artist)))
