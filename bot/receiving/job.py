"""A stored update on its way to an answer."""

from dataclasses import dataclass

from gigprint.bot.api.requests import Request
from gigprint.bot.store.inbox import InboxRow


@dataclass(frozen=True, eq=False)
class Job:
    id: int
    row: InboxRow
    request: Request
