"""Fetch updates. Not PTB's own poller, which confirms them while they are only in memory."""

import asyncio
import logging

from telegram.error import Conflict, RetryAfter, TelegramError

from gigprint.bot.api.client import Bot, pauses
from gigprint.bot.api.rate_limit import retry_seconds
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
            updates = await bot.get_raw_updates(offset, wait_seconds=_LONG_POLL_SECONDS)
            await intake.accept(updates)
        except RetryAfter as refusal:
            logger.warning("Updates stay with Telegram for now: %s", refusal)
            await asyncio.sleep(retry_seconds(refusal))
        except Conflict as error:
            logger.error("Another program receives this bot's updates. Stop one of the two. (%s)", error)
        except (TelegramError, GigprintError) as error:
            logger.warning("Updates stay with Telegram for now: %s", error)
        except Exception:
            logger.exception("Updates stay with Telegram for now.")
        else:
            # An offset is not kept once it has served: after a quiet week, ids start anew.
            offset, waits = _offset_after(updates), pauses()
            if offset or not updates:  # Updates without an id come again at once.
                continue
        await asyncio.sleep(next(waits))


def _offset_after(updates: list[object]) -> int | None:
    ids = (update.get("update_id") for update in reversed(updates) if isinstance(update, dict))
    return next((number + 1 for number in ids if type(number) is int and number >= 0), None)


async def _take_over_from_webhook(bot: Bot) -> None:
    if (await bot.get_webhook_info()).url:
        logger.warning(
            "A webhook is registered. Polling deletes it, so the bot behind it gets no more updates."
        )
    await bot.delete_webhook()
