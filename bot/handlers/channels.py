"""Audio that is posted in one of the admins' channels joins the library. The bot never writes there."""

import asyncio
import logging
from pathlib import Path

from gigprint.bot.api.downloads import DownloadError, fetch
from gigprint.bot.api.updates import Message
from gigprint.bot.handlers import uploads
from gigprint.bot.handlers.context import Context
from gigprint.index.errors import LibraryBusyError
from gigprint.index.library import Library

logger = logging.getLogger(__name__)

BUSY_PAUSE_SECONDS = 5.0


async def add_post(context: Context) -> None:
    library, post = context.library, context.request.message
    assert post.recording is not None
    try:
        content = await fetch(context.bot, post.recording, library.data)
    except DownloadError as error:
        return logger.warning("%s is not added: %s", _link(post), str(error) or "its file did not arrive.")
    path = await asyncio.to_thread(uploads.keep, library.data, content, uploads.name_for(post.recording))
    try:
        while True:
            try:
                return await _add(library, path, _link(post))
            except LibraryBusyError:  # Nobody is there to be told to try again.
                await asyncio.sleep(BUSY_PAUSE_SECONDS)
    finally:
        await uploads.discard_unless_used(library, path)


async def _add(library: Library, path: Path, link: str) -> None:
    """If the library has that recording already, the track that it has gets the link."""
    report = await library.add(path, if_new=True)
    if report.failed:
        return logger.warning("%s is not added: %s", link, report.failed[0].error)
    kept = report.skipped[0].copy_of if report.skipped else path
    own = [track for track in await library.tracks() if track.path == kept]
    is_one_of_an_album = report.skipped and len(own) > 1  # The report does not say which song it is.
    if own and not is_one_of_an_album and not any(track.link for track in own):
        await library.set_link(kept, link)
    logger.info("%s %s", link, "is in the library already." if report.skipped else "is added.")


def _link(post: Message) -> str:
    """That of a private channel opens only for its members."""
    channel = post.chat.username or f"c/{str(post.chat.id).removeprefix('-100')}"
    return f"https://t.me/{channel}/{post.message_id}"
