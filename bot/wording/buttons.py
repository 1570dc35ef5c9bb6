"""Buttons. Their data is a verb and short ids, which `bot.api.requests` reads back and nobody trusts."""

import re
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import quote

from telegram import InlineKeyboardButton

from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, shorten
from gigprint.index.results import Track

Rows = Sequence[Sequence[InlineKeyboardButton]]

# Telegram refuses a whole message for a button that it cannot open.
_PUBLIC_LINK = re.compile(r"https?://([a-z0-9-]+\.)+[a-z]{2,}(/[!-~]{0,500})?")
_STREAMING = {
    "Spotify": "https://open.spotify.com/search/",
    "Apple Music": "https://music.apple.com/search?term=",
    "YouTube": "https://www.youtube.com/results?search_query=",
}


@dataclass(frozen=True)
class Card:
    text: Html
    buttons: Rows = ()


def button(label: str, verb: str, *ids: object) -> InlineKeyboardButton:
    return InlineKeyboardButton(shorten(label, 50), callback_data=":".join(map(str, (verb, *ids))))


def mark_of(track: Track) -> str:
    """With the name's checksum: after a restore, an old button's id may belong to another track."""
    return f"{track.id}-{zlib.crc32(track.name.encode(errors='replace')):x}"


def share_button(query: str, translator: Translator) -> InlineKeyboardButton:
    return InlineKeyboardButton(translator.label("button-share"), switch_inline_query=shorten(query, 200))


def search_link(track: Track, service: str) -> str:
    words = " ".join(shorten(part, 60).rstrip("…") for part in (track.artist, track.title) if part)
    return _STREAMING[service] + quote(words, safe="")


def listening_links(track: Track, translator: Translator) -> list[list[InlineKeyboardButton]]:
    searches = [InlineKeyboardButton(service, url=search_link(track, service)) for service in _STREAMING]
    if _PUBLIC_LINK.fullmatch(track.link):
        return [[InlineKeyboardButton(translator.label("button-post"), url=track.link)], searches]
    return [searches]
