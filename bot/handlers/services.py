"""What the handlers work with."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from gigprint.bot.api.client import Bot
from gigprint.bot.handlers.recent_results import RecentResults
from gigprint.bot.metrics import Metrics
from gigprint.bot.store.send_slots import LocalSendSlots
from gigprint.bot.store.store import Store
from gigprint.index.errors import StorageError
from gigprint.index.library import Library

# Telegram takes about one message a second for a chat, so searching faster would only slow other chats.
GROUP_SEARCH_SECONDS = 1.0

_SETLISTS_AT_ONCE = 2


@dataclass(frozen=True)
class Services:
    bot: Bot
    library: Library
    store: Store
    metrics: Metrics
    waiting: Callable[[], int]
    hides_catalogue: bool = False
    recent: RecentResults = field(default_factory=RecentResults)
    setlist_places: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_SETLISTS_AT_ONCE))
    _search_turns: WeakValueDictionary[int, asyncio.Lock] = field(default_factory=WeakValueDictionary)
    _local_slots: LocalSendSlots = field(default_factory=LocalSendSlots)

    async def pace_group(self, group_id: int) -> None:
        """Wait until the group may begin another search, on any replica."""
        with suppress(StorageError):
            slots = self.store.send_slots or self._local_slots
            await asyncio.sleep(
                await slots.book(f"search {group_id}", GROUP_SEARCH_SECONDS) - GROUP_SEARCH_SECONDS
            )

    def search_turn(self, chat_id: int) -> asyncio.Lock:
        """A chat decodes or searches one clip at a time, so that a busy group takes only one core."""
        return self._search_turns.setdefault(chat_id, asyncio.Lock())
