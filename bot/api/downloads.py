"""Get a user's file from Telegram. What the message claims about it is not believed."""

import asyncio
import logging
import os
from contextlib import suppress
from itertools import islice
from pathlib import Path, PureWindowsPath

from telegram import Bot, File
from telegram.error import BadRequest, InvalidToken, TelegramError

from gigprint.bot.api.client import may_pass, pauses
from gigprint.bot.api.updates import Recording
from gigprint.bot.logs import redact
from gigprint.bot.settings import TELEGRAM_URL
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

TELEGRAM_MEGABYTES = 20
# A download is held in memory, and a proxy before one's own server may hand over any size.
MOST_MEGABYTES = 100
# In the data folder, from a `ServerSetupError` until a file arrives. `doctor` has no file to try by itself.
FAULT_FILE_NAME = "download-fault.txt"

_TRIES = 3
_NO_FILE_ROUTE = (
    "The Bot API server answers 404 for the files that it names. telegram-bot-api serves none over HTTP: "
    "it must run with --local, and share its folder with the bot."
)


class DownloadError(GigprintError):
    """Telegram did not hand the file over."""


class TooBigError(DownloadError):
    def __init__(self, megabytes: int) -> None:
        super().__init__(f"over {megabytes} MB")
        self.megabytes = megabytes


class ServerSetupError(DownloadError):
    """A Bot API server of one's own is set up so that no file reaches the bot."""


async def fetch(bot: Bot, recording: Recording, data: Path) -> bytes | Path:
    """The file's bytes, or its path where a local Bot API server shares its folder."""
    try:
        content = await _content(bot, await _locate(bot, recording))
    except ServerSetupError as error:
        logger.error("%s", error)
        with suppress(OSError):
            (data / FAULT_FILE_NAME).write_text(redact(str(error)), encoding="utf-8", errors="replace")
        raise
    with suppress(OSError):
        (data / FAULT_FILE_NAME).unlink()
    return content


async def _locate(bot: Bot, recording: Recording) -> File:
    try:
        return await bot.get_file(recording.file_id)
    except TelegramError as error:
        if isinstance(error, BadRequest) and "too big" in error.message:
            raise TooBigError(TELEGRAM_MEGABYTES) from None
        logger.warning("Telegram did not find a file: %s", error)
        raise DownloadError from None


async def _content(bot: Bot, file: File) -> bytes | Path:
    if not file.file_path:
        raise DownloadError
    # The library makes a URL of any path that is no file on this machine.
    path = file.file_path.removeprefix(f"{bot.base_file_url}/")
    if not PureWindowsPath(path).root:  # Which reads the paths of either system.
        return await _download(file, is_own_server=not bot.base_url.startswith(f"{TELEGRAM_URL}/"))
    if path != file.file_path:
        with suppress(DownloadError):  # A proxy may serve that folder.
            return await _download(file, is_own_server=True)
    elif os.access(path, os.R_OK):
        return Path(path)
    # The server names each bot's folder after its token, which begins with the bot's id.
    folder = path.partition(str(bot.id))[0]
    raise ServerSetupError(
        f"The Bot API server runs with --local and keeps its files in {folder}, which the bot cannot read. "
        "That folder must be shared with the bot at the same path, and readable by the bot's user."
    )


async def _download(file: File, *, is_own_server: bool) -> bytes:
    if (file.file_size or 0) > MOST_MEGABYTES * 1e6:
        raise TooBigError(MOST_MEGABYTES)
    not_found = 0
    for pause in (0, *islice(pauses(), _TRIES - 1)):
        await asyncio.sleep(pause)
        try:
            content = bytes(await file.download_as_bytearray())
        except TelegramError as error:
            logger.warning("A download failed: %s", error)
            not_found += isinstance(error, InvalidToken)  # Which here means only 404.
            if not may_pass(error):
                break
        else:
            if len(content) >= (file.file_size or 0):
                return content
            logger.warning("A download was cut off.")
    raise ServerSetupError(_NO_FILE_ROUTE) if is_own_server and not_found == _TRIES else DownloadError
