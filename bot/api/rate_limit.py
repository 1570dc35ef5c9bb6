"""Keep several replicas together within Telegram's limits."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from datetime import timedelta
from typing import Any
from warnings import catch_warnings

from telegram.constants import FloodLimit
from telegram.error import RetryAfter

from gigprint.bot.store.send_slots import SendSlots
from gigprint.index.errors import StorageError

_EVERYONE = "everyone"


class SharedPace:
    """While the database is away, each replica keeps to the limits by itself."""

    def __init__(self, send_slots: SendSlots, messages_per_second: float) -> None:
        self._send_slots = send_slots
        self._seconds_each = 1 / messages_per_second if messages_per_second else 0

    async def send(self, request: Callable[[], Awaitable[Any]], chat_id: int) -> Any:
        if chat_id < 0:
            await self._wait(
                f"group {chat_id}", 60 / FloodLimit.MESSAGES_PER_MINUTE_PER_GROUP, burst_seconds=60
            )
        await self._wait(_EVERYONE, self._seconds_each, burst_seconds=1)
        try:
            return await request()
        except RetryAfter as refusal:
            with suppress(StorageError):
                await self._send_slots.block(_EVERYONE, _seconds(refusal) + 1)
            raise

    async def _wait(self, queue: str, seconds: float, *, burst_seconds: float) -> None:
        with suppress(StorageError):
            await asyncio.sleep(await self._send_slots.book(queue, seconds) - burst_seconds)


def _seconds(refusal: RetryAfter) -> float:
    with catch_warnings(action="ignore"):  # The library is changing this from a number to a span.
        wait = refusal.retry_after
    return wait.total_seconds() if isinstance(wait, timedelta) else wait
