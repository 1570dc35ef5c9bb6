"""Admins add a track by sending it, and /remove one."""

import asyncio
import zlib
from contextlib import suppress
from pathlib import Path

from bot import uploads
from bot.handlers.downloads import DownloadError, fetch
from bot.handlers.duplicates import relation
from bot.handlers.exchange import Exchange
from bot.handlers.trouble import explain
from bot.updates import Recording
from bot.wording.buttons import button
from core.clock import clock
from core.errors import AudioError
from core.limits import DEFAULT_LIMITS
from index.duplicates.results import Relation
from index.errors import EmptyLibraryError, NotFoundError
from index.results import Track

_MOST_OFFERED = 8


async def add_anyway(exchange: Exchange) -> None:
    """The question quotes the file, so nothing had to be kept while it waited."""
    await exchange.toast()
    await (add(exchange, even_a_copy=True) if exchange.ask.recording else exchange.say("copy-gone"))


async def add(exchange: Exchange, *, even_a_copy: bool = False) -> None:
    library, recording = exchange.library, exchange.ask.recording
    assert recording is not None
    async with exchange.typing():
        try:
            content = await fetch(exchange.bot, recording)
            if not even_a_copy and await _ask_about_copy(exchange, content):
                return None
        except (AudioError, DownloadError) as error:
            return await explain(exchange, error, DEFAULT_LIMITS)
        path = await asyncio.to_thread(uploads.keep, library.data, content, _file_name(recording))
        try:
            report = await library.add(path)
        finally:
            track = next((track for track in await library.tracks() if track.path == path), None)
            if track is None:
                uploads.discard(library.data, path)
    if report.failed:
        return await explain(exchange, report.failed[0].error, DEFAULT_LIMITS)
    assert track is not None
    text = exchange.words("already-added" if report.unchanged else "added", name=track.name)
    await exchange.show(text, [[button(exchange.words.label("button-remove"), "remove", track.id)]])


async def remove(exchange: Exchange) -> None:
    query = exchange.ask.argument
    if not query:
        return await exchange.say("remove-usage")
    words = query.casefold().replace(" - ", " ").split()
    tracks = await exchange.library.tracks()
    found = [track for track in tracks if str(track.id) == query]
    found = found or [track for track in tracks if all(word in track.name.casefold() for word in words)]
    if not found:
        return await exchange.say("remove-unknown", query=query)
    if len(found) == 1:
        return await _ask_to_confirm(exchange, found[0])
    key = "remove-which" if len(found) <= _MOST_OFFERED else "remove-too-many"
    rows = [[button(f"{track.id}. {track.name}", "remove", track.id)] for track in found[:_MOST_OFFERED]]
    await exchange.show(exchange.words(key, shown=_MOST_OFFERED, count=len(found)), rows)


async def chosen_for_removal(exchange: Exchange) -> None:
    await exchange.toast()
    tracks = await exchange.library.tracks()
    track = next((track for track in tracks if str(track.id) == exchange.ask.argument), None)
    await (_ask_to_confirm(exchange, track) if track else exchange.say("remove-gone"))


async def confirmed_removal(exchange: Exchange) -> None:
    await exchange.toast()
    tracks = await exchange.library.tracks()
    track = next((track for track in tracks if _mark(track) == exchange.ask.argument), None)
    if track is None:
        return await exchange.say("remove-gone")
    with suppress(NotFoundError):  # Another program was quicker.
        await exchange.library.remove(track.id)
    uploads.discard(exchange.library.data, track.path)
    await exchange.say("removed", name=track.name)


async def _ask_about_copy(exchange: Exchange, content: bytes | Path) -> bool:
    try:
        copy = next(iter(await exchange.library.copies_of(content)), None)
    except EmptyLibraryError:
        return False
    if copy is None or (
        copy.relation == Relation.SAME_BYTES and uploads.holds(exchange.library.data, copy.track.path)
    ):
        return False
    words, track = exchange.words, copy.track
    question = words(
        "copy-question",
        name=track.name,
        length=clock(track.seconds),
        id=str(track.id),
        relation=relation(copy, words),
    )
    choices = [
        button(words.label("button-add-anyway"), "add"),
        button(words.label("button-cancel"), "cancel"),
    ]
    await exchange.show(question, [choices])
    return True


async def _ask_to_confirm(exchange: Exchange, track: Track) -> None:
    words = exchange.words
    question = words("remove-question", name=track.name, length=clock(track.seconds), id=str(track.id))
    choices = [
        button(words.label("button-remove"), "erase", _mark(track)),
        button(words.label("button-cancel"), "cancel"),
    ]
    await exchange.show(question, [choices])


def _mark(track: Track) -> str:
    """With the name's checksum: after a restore, an old button's id may belong to another track."""
    return f"{track.id}:{zlib.crc32(track.name.encode()):x}"


def _file_name(recording: Recording) -> str:
    """Where a file has no tags its name gives the title, so the name says what Telegram shows."""
    name = recording.file_name or "Untitled"
    if recording.title:
        suffix = name.rpartition(".")[2] if "." in name else "audio"
        return f"{' - '.join(filter(None, (recording.performer, recording.title)))}.{suffix}"
    return name
