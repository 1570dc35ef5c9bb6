"""Songs asked for by name, and the catalogue to browse."""

import asyncio
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import groupby

from gigprint.bot.handlers.context import Context
from gigprint.bot.handlers.similar import show_similar
from gigprint.bot.wording import catalogue
from gigprint.bot.wording.buttons import button, mark_of
from gigprint.bot.wording.cards import song_card
from gigprint.bot.wording.chords import Passage
from gigprint.bot.wording.markup import Html, lines
from gigprint.index.errors import NotFoundError
from gigprint.index.results import Track
from gigprint.index.search.titles import tracks_named, tracks_titled

_PAGE = re.compile(r"(?:([0-9a-f-]+):)?([0-9]{1,6})")


async def by_name(context: Context) -> None:
    """/chords and a name, or the name alone."""
    translator, typed = context.translator, context.request.argument
    if not typed:
        return await context.say("chords-usage")
    found = await search(context, typed)
    found = tracks_titled(typed, found) or found
    if len(found) == 1:
        return await show_song(context, found[0])
    if found:
        reply = catalogue.choices(found, translator)
        return await context.show(reply.text, reply.buttons)
    text = lines(translator("song-unknown", name=typed), await summary(context), translator("only-sound"))
    await context.show(text, catalogue.browsing(translator) if context.may_browse else ())


async def search(context: Context, typed: str) -> list[Track]:
    """Parts of names would list a hidden catalogue, so then only a whole title counts."""
    find = tracks_named if context.may_browse else tracks_titled
    return _songs(await asyncio.to_thread(find, typed, await context.library.tracks()))


async def summary(context: Context) -> Html | None:
    if not context.may_browse:
        return None
    return catalogue.summary(_songs(await context.library.tracks()), context.translator)


async def browse(context: Context) -> None:
    """/songs lists the artists, and an artist's button their songs."""
    request, translator = context.request, context.translator
    if request.argument and not request.tap_id:
        return await by_name(context)
    await context.toast()
    if not context.may_browse:
        return await context.say("catalogue-hidden")
    if not (songs := _songs(await context.library.tracks())):
        return await context.say("library-empty")
    by_artist = [list(own) for _, own in groupby(songs, key=lambda song: song.artist.casefold())]
    mark, page = asked.groups() if (asked := _PAGE.fullmatch(request.argument)) else (None, "0")
    chosen = next((n for n, own in enumerate(by_artist) if mark in map(mark_of, own)), None) if mark else None
    if chosen is None and len(by_artist) > 1:
        reply = catalogue.artists_page(by_artist, int(page), translator)
    else:
        reply = catalogue.songs_page(by_artist, chosen or 0, int(page), translator)
    # The button under another reply must not replace that reply.
    await (context.show if asked else context.send)(reply.text, reply.buttons)


async def tap(context: Context) -> None:
    await context.toast()
    if (track := await context.marked_track(context.request.argument)) is None:
        return await context.say("remove-gone")
    if context.request.action == "tap:alike":
        back = button(context.translator.label("button-back"), "song", mark_of(track))
        return await show_similar(context, track, back)
    await show_song(context, track)


async def show_song(context: Context, track: Track) -> None:
    async with context.typing():
        passage, [genres] = await opening_of(context, track), await context.library.genres.of(track)
    reply = song_card(track, genres, passage, context.translator, can_share=context.can_share)
    await context.show(reply.text, reply.buttons)


async def opening_of(context: Context, track: Track) -> Passage | None:
    with suppress(NotFoundError):
        harmony = await context.library.chords(track)
        return Passage(harmony, 0, track.seconds, track)
    return None


def _songs(tracks: Sequence[Track]) -> list[Track]:
    """Tracks of one name could not be told apart on buttons, so the first stands for all."""
    first: dict[str, Track] = {}
    for track in tracks:
        first.setdefault(track.name.casefold(), track)
    return list(first.values())
