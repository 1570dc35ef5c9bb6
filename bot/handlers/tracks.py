"""Admins add a track by sending it, and /remove one."""

import asyncio
import zlib
from contextlib import suppress
from pathlib import Path

from gigprint.bot.api.downloads import DownloadError, fetch
from gigprint.bot.handlers import uploads
from gigprint.bot.handlers.context import Context
from gigprint.bot.handlers.duplicates import relation
from gigprint.bot.handlers.errors import explain
from gigprint.bot.wording.buttons import button
from gigprint.core.clock import clock
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.index.duplicates.results import Relation
from gigprint.index.errors import EmptyLibraryError, NotFoundError
from gigprint.index.results import Track

_MOST_OFFERED = 8


async def add_anyway(context: Context) -> None:
    """The question quotes the file, so nothing had to be kept while it waited."""
    await context.toast()
    await (add(context, even_a_copy=True) if context.request.recording else context.say("copy-gone"))


async def add(context: Context, *, even_a_copy: bool = False) -> None:
    library, recording = context.library, context.request.recording
    assert recording is not None
    async with context.typing():
        try:
            content = await fetch(context.bot, recording, library.data)
            if not even_a_copy and await _ask_about_copy(context, content):
                return None
        except (AudioError, DownloadError) as error:
            return await explain(context, error, DEFAULT_LIMITS)
        path = await asyncio.to_thread(uploads.keep, library.data, content, uploads.name_for(recording))
        try:
            report = await library.add(path)
        finally:
            await uploads.discard_unless_used(library, path)
    if report.failed:
        return await explain(context, report.failed[0].error, DEFAULT_LIMITS)
    track, *others = (track for track in await library.tracks() if track.path == path)
    if others:
        return await context.say("added-several", count=len(others) + 1)
    text = context.translator("already-added" if report.unchanged else "added", name=track.name)
    await context.show(text, [[button(context.translator.label("button-remove"), "remove", track.id)]])


async def remove(context: Context) -> None:
    query = context.request.argument
    if not query:
        return await context.say("remove-usage")
    words = query.casefold().replace(" - ", " ").split()
    tracks = await context.library.tracks()
    found = [track for track in tracks if str(track.id) == query]
    found = found or [track for track in tracks if all(word in track.name.casefold() for word in words)]
    if not found:
        return await context.say("remove-unknown", query=query)
    if len(found) == 1:
        return await _ask_to_confirm(context, found[0])
    key = "remove-which" if len(found) <= _MOST_OFFERED else "remove-too-many"
    rows = [[button(f"{track.id}. {track.name}", "remove", track.id)] for track in found[:_MOST_OFFERED]]
    await context.show(context.translator(key, shown=_MOST_OFFERED, count=len(found)), rows)


async def chosen_for_removal(context: Context) -> None:
    await context.toast()
    tracks = await context.library.tracks()
    track = next((track for track in tracks if str(track.id) == context.request.argument), None)
    await (_ask_to_confirm(context, track) if track else context.say("remove-gone"))


async def confirmed_removal(context: Context) -> None:
    await context.toast()
    tracks = await context.library.tracks()
    track = next((track for track in tracks if _mark(track) == context.request.argument), None)
    if track is None:
        return await context.say("remove-gone")
    with suppress(NotFoundError):  # Another program was quicker.
        await context.library.remove(track.id)
    await uploads.discard_unless_used(context.library, track.path)
    await context.say("removed", name=track.name)


async def _ask_about_copy(context: Context, content: bytes | Path) -> bool:
    try:
        copy = next(iter(await context.library.copies_of(content)), None)
    except EmptyLibraryError:
        return False
    except AudioError as error:
        if error.fault != Fault.NOT_AUDIO:
            raise
        return False  # It may be a MIDI tune. If it is not, adding it says so.
    if copy is None or (
        copy.relation == Relation.SAME_BYTES and uploads.holds(context.library.data, copy.track.path)
    ):
        return False
    translator, track = context.translator, copy.track
    question = translator(
        "copy-question",
        name=track.name,
        length=clock(track.seconds),
        id=str(track.id),
        relation=relation(copy, translator),
    )
    choices = [
        button(translator.label("button-add-anyway"), "add"),
        button(translator.label("button-cancel"), "cancel"),
    ]
    await context.show(question, [choices])
    return True


async def _ask_to_confirm(context: Context, track: Track) -> None:
    translator = context.translator
    question = translator("remove-question", name=track.name, length=clock(track.seconds), id=str(track.id))
    choices = [
        button(translator.label("button-remove"), "erase", _mark(track)),
        button(translator.label("button-cancel"), "cancel"),
    ]
    await context.show(question, [choices])


def _mark(track: Track) -> str:
    """With the name's checksum: after a restore, an old button's id may belong to another track."""
    return f"{track.id}:{zlib.crc32(track.name.encode()):x}"
