"""Fetch updates. Not PTB's own poller, which confirms them while they are only in memory."""

import asyncio
import logging

from pydantic import ValidationError
from telegram.error import Conflict, TelegramError

from gigprint.bot.api.client import ALLOWED_UPDATES, Bot, pauses
from gigprint.bot.api.updates import Update
from gigprint.bot.receiving.intake import Intake
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

_LONG_POLL_SECONDS = 25


async def poll(bot: Bot, intake: Intake) -> None:
    offset, waits, hooked = None, pauses(), True
    while True:
        try:
            if hooked:
                await _take_over_from_webhook(bot)
                hooked = False
            # Asking with an offset is what acknowledges all before it.
            updates = await bot.get_updates(
                offset, timeout=_LONG_POLL_SECONDS, allowed_updates=ALLOWED_UPDATES
            )
            await intake.accept([payload for update in updates if _is_readable(payload := update.to_json())])
        except Conflict as error:
            logger.error("Another program receives this bot's updates. Stop one of the two. (%s)", error)
        except (TelegramError, GigprintError) as error:
            logger.warning("Updates stay with Telegram for now: %s", error)
        else:
            # An offset is not kept once it has served: after a quiet week, ids start anew.
            offset, waits = updates[-1].update_id + 1 if updates else None, pauses()
            continue
        await asyncio.sleep(next(waits))


def _is_readable(payload: str) -> bool:
    """One that is not would come again and again, and hold up all behind it."""
    try:
        Update.model_validate_json(payload)
    except ValidationError as error:
        logger.error("An update is skipped: %s", error)
        return False
    return True


async def _take_over_from_webhook(bot: Bot) -> None:
    if (await bot.get_webhook_info()).url:
        logger.warning(
            "A webhook is registered. Polling deletes it, so the bot behind it gets no more updates."
        )
    await bot.delete_webhook()
