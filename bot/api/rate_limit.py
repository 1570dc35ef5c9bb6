"""Keep to Telegram's limits, so that a chat which has reached its own delays no other."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from contextvars import ContextVar
from datetime import timedelta
from typing import Any
from uuid import uuid4
from warnings import catch_warnings
from weakref import WeakValueDictionary

from telegram.constants import FloodLimit
from telegram.error import RetryAfter

from gigprint.bot.store.send_slots import LocalSendSlots, SendSlots
from gigprint.index.errors import StorageError

logger = logging.getLogger(__name__)

GROUP_WINDOW_SECONDS = 60.0

# Called when the current task must wait for one chat, so that it can give up what other chats need.
on_waiting_for_chat: ContextVar[Callable[[], None]] = ContextVar("on_waiting_for_chat", default=lambda: None)

_EVERYONE = "everyone"
# A 429 does not say whose limit it is. So many chats refused in a row mean that it is the whole bot's.
_CHATS_REFUSED_IN_A_ROW = 3


class _ChatQueue:
    """Messages to one chat wait in order. While the first waits for the chat's own limit, all of them do."""

    def __init__(self) -> None:
        self._first = asyncio.Lock()
        self._callbacks: list[Callable[[], None]] = []
        self._is_held = False

    @asynccontextmanager
    async def turn(self) -> AsyncIterator[None]:
        self._callbacks.append(callback := on_waiting_for_chat.get())
        try:
            if self._is_held:
                callback()
            async with self._first:
                yield
        finally:
            self._callbacks.remove(callback)

    async def hold(self, seconds: float) -> None:
        self._is_held = True
        try:
            for callback in self._callbacks:
                callback()
            await asyncio.sleep(seconds)
        finally:
            self._is_held = False


class RateLimiter:
    """With replicas every slot is booked twice, so that each keeps to the limits if the database is away."""

    def __init__(self, messages_per_second: float, shared: SendSlots | None = None) -> None:
        self._seconds_each = 1 / messages_per_second if messages_per_second else 0
        self._local = LocalSendSlots()
        self._slots: list[SendSlots] = [self._local, shared] if shared else [self._local]
        self._chat_queues: WeakValueDictionary[int, _ChatQueue] = WeakValueDictionary()
        self._refused_until: dict[int, float] = {}  # Since the last message that went through.

    async def send(self, request: Callable[[], Awaitable[Any]], chat_id: int) -> Any:
        """Make the request once, when the chat and the whole bot may have another message."""
        message = uuid4().hex
        async with self._chat_queues.setdefault(chat_id, _ChatQueue()).turn():
            if _is_group(chat_id):
                await self._wait_for_group(chat_id, message)
            await self._wait_for_turn(chat_id)
        try:
            result = await request()
        except RetryAfter as refusal:
            await self._obey(chat_id, retry_seconds(refusal))
            raise
        finally:
            if _is_group(chat_id):  # Telegram's minute began when the message arrived there.
                await self._block(_window(chat_id) + message, GROUP_WINDOW_SECONDS)
        self._refused_until.clear()
        return result

    async def is_paused(self, chat_id: int) -> bool:
        """As far as this replica knows."""
        return any((await self._local.remaining([_pause(chat_id), _pause(_EVERYONE)])).values())

    async def _wait_for_group(self, chat_id: int, message: str) -> None:
        most = int(FloodLimit.MESSAGES_PER_MINUTE_PER_GROUP)
        for slots in self._slots:
            with suppress(StorageError):
                while wait := await slots.take(_window(chat_id), message, GROUP_WINDOW_SECONDS, most=most):
                    await self._chat_queues[chat_id].hold(wait)

    async def _wait_for_turn(self, chat_id: int) -> None:
        await self._wait_out_pauses(chat_id)
        # A refusal may have come meanwhile, and all that waited for it must not then leave at once.
        while await self._wait_for_overall_rate() and await self._wait_out_pauses(chat_id):
            pass

    async def _wait_for_overall_rate(self) -> bool:
        """Messages are evenly spaced: a burst on top of the rate would double it for a second."""
        has_waited = False
        for slots in self._slots if self._seconds_each else ():
            with suppress(StorageError):
                wait = await slots.book(_EVERYONE, self._seconds_each) - self._seconds_each
                if wait > 0.001:
                    has_waited = True
                    await asyncio.sleep(wait)
        return has_waited

    async def _wait_out_pauses(self, chat_id: int) -> bool:
        has_waited = False
        while pauses := await self._pauses(chat_id):
            has_waited = True
            wait = self._chat_queues[chat_id].hold if _pause(chat_id) in pauses else asyncio.sleep
            await wait(max(pauses.values()))
        return has_waited

    async def _pauses(self, chat_id: int) -> dict[str, float]:
        pauses: dict[str, float] = {}
        for slots in self._slots:
            with suppress(StorageError):
                pauses |= await slots.remaining([_pause(chat_id), _pause(_EVERYONE)])
        return pauses

    async def _obey(self, chat_id: int, seconds: float) -> None:
        now = time.monotonic()
        refused = {chat: until for chat, until in self._refused_until.items() if until > now}
        # Groups often reach their own limits, so all of them together count as one chat.
        self._refused_until = refused | {-1 if _is_group(chat_id) else chat_id: now + seconds}
        if len(self._refused_until) >= _CHATS_REFUSED_IN_A_ROW:
            shortest = min(self._refused_until.values()) - now
            logger.warning("Telegram limits the whole bot. Sending pauses for %.0f s.", shortest)
            await self._block(_pause(_EVERYONE), shortest)
        await self._block(_pause(chat_id), seconds)

    async def _block(self, name: str, seconds: float) -> None:
        for slots in self._slots:
            with suppress(StorageError):
                await slots.block(name, seconds)


def retry_seconds(refusal: RetryAfter) -> float:
    with catch_warnings(action="ignore"):  # The library is changing this from a number to a span.
        wait = refusal.retry_after
    return wait.total_seconds() if isinstance(wait, timedelta) else wait


def _is_group(chat_id: int) -> bool:
    return chat_id < 0


def _window(chat_id: int) -> str:
    return f"group {chat_id} "


def _pause(whose: int | str) -> str:
    return f"pause {whose}"
