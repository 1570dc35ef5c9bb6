"""A recording that is forwarded around is downloaded and searched once."""

import time
from dataclasses import dataclass

from gigprint.bot.store.answers import Genres
from gigprint.core.notation.harmony import Harmony
from gigprint.index.results import Identification

_KEPT_SECONDS = 600
_MOST_RESULTS = 500

# Telegram's stable id of the file, and the artist that was searched.
_Key = tuple[str, str | None]


@dataclass(frozen=True)
class Recognition:
    result: Identification
    genres: Genres
    harmony: Harmony | None  # None for a hum, and for a song that was named.


class RecentResults:
    def __init__(self) -> None:
        self._results: dict[_Key, tuple[float, Recognition]] = {}

    def get(self, file_id: str, artist: str | None) -> Recognition | None:
        """The caller checks that the library has not changed since."""
        self._drop_old()
        kept = self._results.get((file_id, artist))
        return kept[1] if kept else None

    def put(self, file_id: str, artist: str | None, heard: Recognition) -> None:
        self._results.pop((file_id, artist), None)
        if heard.result.complete:
            self._results[file_id, artist] = time.monotonic(), heard

    def _drop_old(self) -> None:
        while self._results:
            key, (since, _) = next(iter(self._results.items()))
            if len(self._results) < _MOST_RESULTS and time.monotonic() - since < _KEPT_SECONDS:
                break
            del self._results[key]
