"""Say how far the encoding has come. A log line reaches a terminal and a server's log alike."""

import logging
import time

from gigprint.core.clock import clock

logger = logging.getLogger(__name__)

QUIET_SECONDS = 5.0


class EncodingProgress:
    def __init__(self, tracks: int) -> None:
        self._tracks, self._done = tracks, 0
        self._started = self._reported = time.monotonic()

    def advance(self) -> None:
        self._done += 1
        now = time.monotonic()
        left = (now - self._started) / self._done * (self._tracks - self._done)
        # The longer the whole takes, the fewer lines a minute.
        if now - self._reported >= max(QUIET_SECONDS, (now - self._started + left) / 20):
            self._reported = now
            message = "Preparing the library for searching: %d of %d tracks, about %s left."
            logger.warning(message, self._done, self._tracks, clock(left))
