"""Say how far long work has come, and how long the rest will take at the pace so far."""

import json
import logging
import time
from contextlib import suppress
from pathlib import Path

from gigprint.core.clock import clock
from gigprint.index.results import BuildStatus

logger = logging.getLogger(__name__)

QUIET_SECONDS = 5.0
# A build's own estimate covers its steps. More at once are an older library's tracks, which it does not.
_MOST_TRACKS_OF_A_BUILD_STEP = 1000
_STALE_SECONDS = 30  # A build reports every second, so this one was killed.


class Pace:
    def __init__(self) -> None:
        self.started = time.monotonic()

    def seconds_left(self, done: int, total: int) -> float:
        return (time.monotonic() - self.started) / max(1, done) * max(0, total - done)


class EncodingProgress:
    """A log line reaches a terminal and a server's log alike."""

    def __init__(self, tracks: int, *, in_build: bool) -> None:
        self._is_quiet = in_build and tracks <= _MOST_TRACKS_OF_A_BUILD_STEP
        self._tracks, self._done, self._pace = tracks, 0, Pace()
        self._reported = self._pace.started

    def advance(self) -> None:
        self._done += 1
        if self._is_quiet:
            return
        now, left = time.monotonic(), self._pace.seconds_left(self._done, self._tracks)
        # The longer the whole takes, the fewer lines a minute.
        pause = max(QUIET_SECONDS, (now - self._pace.started + left) / 20)
        if left >= QUIET_SECONDS and now - self._reported >= pause:
            self._reported = now
            message = "Preparing the library for searching: %d of %d tracks, about %s left."
            logger.warning(message, self._done, self._tracks, clock(left))


class BuildStatusFile:
    """Tells the other programs on this machine that a build is under way. It is never worth an error."""

    def __init__(self, cache: Path) -> None:
        self._path = cache / "building.json"

    def write(self, status: BuildStatus) -> None:
        with suppress(OSError):
            self._path.parent.mkdir(exist_ok=True)
            (draft := self._path.with_suffix(".part")).write_text(json.dumps(vars(status)))
            draft.replace(self._path)

    def read(self) -> BuildStatus | None:
        with suppress(OSError, ValueError, TypeError):
            if abs(time.time() - self._path.stat().st_mtime) < _STALE_SECONDS:
                return BuildStatus(**json.loads(self._path.read_bytes()))
        return None

    def clear(self) -> None:
        with suppress(OSError):
            self._path.unlink()
