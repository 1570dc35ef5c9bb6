"""The outcome of one check."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Finding:
    check: str
    # The bot does its job in spite of a warning. A check is skipped when an earlier fault bars it.
    status: Literal["ok", "warning", "fault", "skipped"]
    detail: str
    fix: str | None = None
