"""The segments' files. There is no list of them to go stale: each says what it holds."""

import logging
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from gigprint.index.cache.segment import SUFFIX, Segment, name_prefix

logger = logging.getLogger(__name__)

_ABANDONED_SECONDS = 3600


class Cache:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._opened: dict[str, Segment] = {}
        self._unsaved: dict[str, Segment] = {}
        self._stuck: set[str] = set()  # Damaged, and not ours to delete.

    def segments(self, generation: str) -> list[Segment]:
        opened: dict[str, Segment] = {}
        tried = set(self._stuck)
        # Until nothing new turns up: another program may be putting one file in the place of several.
        while names := {path.name for path in self._files(f"{name_prefix(generation)}*{SUFFIX}")} - tried:
            tried |= names
            opened |= {name: found for name in sorted(names) if (found := self._open(name))}
        self._opened = opened
        return [*opened.values(), *(s for s in self._unsaved.values() if s.generation == generation)]

    def save(self, segment: Segment) -> Segment:
        """Gives the segment as mapped from its file, or else as it is."""
        name = segment.name
        try:
            segment.write(self._folder / name)
            self._opened[name] = Segment.open(self._folder / name)
        except OSError as error:
            logger.warning(
                "The search cache was not saved (%s), so the next start is slower.", error.strerror
            )
            self._unsaved[name] = segment
            return segment
        return self._opened[name]

    def drop_unused(self, used: Collection[Segment], *, up_to_version: float) -> None:
        """What is newer holds tracks that this program has not heard of yet."""
        self._unsaved = {name: segment for name, segment in self._unsaved.items() if segment in used}
        for name, segment in list(self._opened.items()):
            if segment not in used and segment.version <= up_to_version:
                _delete(self._folder / name)
                del self._opened[name]

    def keep_only(self, generation: str | None, *, spare_newer: bool = False) -> None:
        """Only the writer knows that files newer than this generation's are of no refit under way."""
        ours = self._files(f"{name_prefix(generation)}*") if generation else []
        since = min(map(_modified, ours), default=0)
        for path in {*self._files(f"*{SUFFIX}"), *self._files("codes-*.npz")}.difference(ours):
            if not spare_newer or _modified(path) < since:
                _delete(path)
        for draft in self._files("*.part"):
            if time.time() - _modified(draft) > _ABANDONED_SECONDS:
                _delete(draft)

    def _files(self, pattern: str) -> list[Path]:
        return list(self._folder.glob(pattern))

    def _open(self, name: str) -> Segment | None:
        try:
            return self._opened.get(name) or Segment.open(self._folder / name)
        except FileNotFoundError:
            return None
        except (OSError, ValueError, TypeError, KeyError, OverflowError) as error:
            self._discard(name, str(error))
            return None

    def _discard(self, name: str, cause: str) -> None:
        logger.warning("The search cache is damaged (%s) and is being rebuilt.", cause)
        try:
            (self._folder / name).unlink(missing_ok=True)
        except OSError:
            self._stuck.add(name)


def _modified(path: Path) -> float:
    try:
        return max((status := path.stat()).st_mtime, status.st_ctime)  # A seal sets the first back.
    except OSError:
        return time.time()


def _delete(path: Path) -> None:
    with suppress(OSError):  # Windows keeps a file that is mapped. A later sweep takes it.
        path.unlink()
