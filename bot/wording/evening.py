"""The songs of a user's evening, as a set list and as a playlist."""

from collections.abc import Sequence
from datetime import datetime

from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.buttons import search_link
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, as_text, joined, lines, shorten


def set_list(evening: Sequence[Answer], translator: Translator) -> Html:
    """When all the songs are one artist's, the name stands once."""
    heard = [(datetime.fromtimestamp(answer.at), answer.song.track) for answer in evening if answer.song]
    artists = {track.artist for _, track in heard}
    band = artists.pop() if len(artists) == 1 else ""
    return lines(
        translator("tonight", count=len(heard)),
        joined(" · ", (as_text(band), Html(f"<i>{translator.day(evening[0].at)}</i>"))),
        *(
            Html(f"{number}. {as_text(track.title if band else track.name)} · {at:%H:%M}")
            for number, (at, track) in enumerate(heard, start=1)
        ),
    )


def playlist(evening: Sequence[Answer]) -> bytes:
    """Extended M3U. The server's paths are private and of no use, so each entry is a search for the song."""
    rows = ["#EXTM3U"]
    for track in (answer.song.track for answer in evening if answer.song):
        name = " - ".join(filter(None, (shorten(track.artist, 200), shorten(track.title, 200))))
        rows += [f"#EXTINF:{round(track.seconds)},{name}", search_link(track, "YouTube")]
    return "\n".join([*rows, ""]).encode()
