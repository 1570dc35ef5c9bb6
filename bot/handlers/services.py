"""What the handlers work with."""

from collections.abc import Callable
from dataclasses import dataclass, field

from bot.connection import Bot
from bot.handlers.recent_results import RecentResults
from bot.metrics import Metrics
from bot.store.store import Store
from index.library import Library


@dataclass(frozen=True)
class Services:
    bot: Bot
    library: Library
    store: Store
    metrics: Metrics
    waiting: Callable[[], int]
    recent: RecentResults = field(default_factory=RecentResults)
