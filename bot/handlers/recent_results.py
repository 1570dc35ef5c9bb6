"""A recording that is forwarded around is downloaded and searched once."""

import time

from index.results import Identification

_KEPT_SECONDS = 600
_MOST_RESULTS = 500

# Telegram's stable id of the file, the artist searched, and the library's version.
_Key = tuple[str, str | None, int]


class RecentResults:
    def __init__(self) -> None:
        self._results: dict[_Key, tuple[float, Identification]] = {}

    def get(self, file_id: str, artist: str | None, library_version: int) -> Identification | None:
        self._drop_old()
        kept = self._results.get((file_id, artist, library_version))
        return kept[1] if kept else None

    def put(self, file_id: str, artist: str | None, result: Identification) -> None:
        if result.complete:
            self._results.setdefault((file_id, artist, result.library_version), (time.monotonic(), result))

    def _drop_old(self) -> None:
        for key, (since, _) in list(self._results.items()):
            if len(self._results) < _MOST_RESULTS and time.monotonic() - since < _KEPT_SECONDS:
                break
            del self._results[key]
