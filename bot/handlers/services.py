"""What the handlers work with."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakValueDictionary

from gigprint.bot.api.client import Bot
from gigprint.bot.handlers.recent_results import RecentResults
from gigprint.bot.metrics import Metrics
from gigprint.bot.store.store import Store
from gigprint.index.library import Library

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

    def search_turn(self, chat_id: int) -> asyncio.Lock:
        """A chat decodes or searches one clip at a time, so that a busy group takes only one core."""
        return self._search_turns.setdefault(chat_id, asyncio.Lock())
