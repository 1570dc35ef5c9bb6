"""Get a user's file from Telegram. What the message claims about it is not believed."""

import asyncio
import logging
from itertools import islice
from pathlib import Path

from telegram import Bot
from telegram.error import BadRequest, TelegramError

from gigprint.bot.api.client import may_pass, pauses
from gigprint.bot.api.updates import Recording
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

TELEGRAM_MEGABYTES = 20
# A Bot API server of one's own has no cap, and a download is held in memory.
MOST_MEGABYTES = 100

_TRIES = 3


class DownloadError(GigprintError):
    """Telegram did not hand the file over."""


class TooBigError(DownloadError):
    def __init__(self, megabytes: int) -> None:
        super().__init__(f"over {megabytes} MB")
        self.megabytes = megabytes


async def fetch(bot: Bot, recording: Recording) -> bytes | Path:
    """The file's bytes, or its path where a local Bot API server shares its folder."""
    try:
        file = await bot.get_file(recording.file_id)
    except TelegramError as error:
        if isinstance(error, BadRequest) and "too big" in error.message:
            raise TooBigError(TELEGRAM_MEGABYTES) from None
        logger.warning("Telegram did not find a file: %s", error)
        raise DownloadError from None
    if file.file_path and Path(file.file_path).is_absolute():
        return Path(file.file_path)
    if (file.file_size or 0) > MOST_MEGABYTES * 1e6:
        raise TooBigError(MOST_MEGABYTES)

    for pause in (0, *islice(pauses(), _TRIES - 1)) if file.file_path else ():
        await asyncio.sleep(pause)
        try:
            content = bytes(await file.download_as_bytearray())
        except TelegramError as error:  # Even `InvalidToken`, which here means only 404.
            logger.warning("A download failed: %s", error)
            if not may_pass(error):
                break
        else:
            if len(content) >= (file.file_size or 0):
                return content
            logger.warning("A download was cut off.")
    raise DownloadError
