"""What the handlers work with."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, field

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
    recent: RecentResults = field(default_factory=RecentResults)
    setlist_places: asyncio.Semaphore = field(default_factory=lambda: asyncio.Semaphore(_SETLISTS_AT_ONCE))
