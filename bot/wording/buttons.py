"""Buttons. Their data is a verb and short ids, which `bot.api.requests` reads back and nobody trusts."""

from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import quote

from telegram import InlineKeyboardButton

from gigprint.bot.wording.markup import Html, shorten
from gigprint.index.results import Track

Rows = Sequence[Sequence[InlineKeyboardButton]]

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


def streaming_links(track: Track) -> list[InlineKeyboardButton]:
    query = quote(
        " ".join(shorten(part, 60).rstrip("…") for part in (track.artist, track.title) if part), safe=""
    )
    return [InlineKeyboardButton(service, url=search + query) for service, search in _STREAMING.items()]
