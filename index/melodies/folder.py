"""The melodies' files in the cache. Each holds one range of track ids, so a change rewrites one or two."""

import logging
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path

from gigprint.core.melody.reference import ROWS, recipe
from gigprint.core.melody.scan import COST_ROWS, Pack
from gigprint.index.cache import mapped_file
from gigprint.index.cache.mapped_file import MappedFile
from gigprint.index.storage.records import Content

logger = logging.getLogger(__name__)

IDS_PER_FILE = 256


@dataclass(frozen=True, eq=False)
class Saved:
    pack: Pack
    contents: Mapping[int, Content]


class MelodyFolder:
    def __init__(self, cache: Path) -> None:
        self._cache = cache

    def contents(self, number: int) -> Mapping[int, Content]:
        """What a file says that it holds. Only its first line is read."""
        with suppress(OSError, ValueError, TypeError, KeyError, OverflowError):
            return _contents(MappedFile(self._path(number)))
        return {}

    def load(self, number: int) -> Saved | None:
        try:
            (file := MappedFile(self._path(number))).check_unless_sealed()
            return _saved(file)
        except FileNotFoundError:
            return None
        except (OSError, ValueError, TypeError, KeyError, OverflowError) as error:
            logger.warning("The cache of melodies is damaged (%s) and is being rebuilt.", error)
            return None

    def save(self, number: int, saved: Saved) -> Saved:
        """Gives the pack as mapped from its file, or else as it is."""
        path = self._path(number)
        header = {"contents": [[key, *content] for key, content in saved.contents.items()]}
        try:
            mapped_file.write_sealed(path, header, {name: a.ravel() for name, a in vars(saved.pack).items()})
            mapped = MappedFile(path)
        except OSError as error:
            logger.warning("The melodies were not saved (%s), so the next start is slower.", error.strerror)
            return saved
        # Another program may have put its own file there in between.
        return _saved(mapped) if _contents(mapped) == saved.contents else saved

    def keep_only(self, numbers: Collection[int]) -> None:
        for path in set(self._cache.glob("*.melodies")).difference(map(self._path, numbers)):
            with suppress(OSError):  # Windows keeps a file that is mapped. A later sweep takes it.
                path.unlink()

    def _path(self, number: int) -> Path:
        return self._cache / f"{recipe()}-{number}.melodies"


def _contents(file: MappedFile) -> dict[int, Content]:
    return {key: Content(sha256, seconds) for key, sha256, seconds in file.fields["contents"]}


def _saved(file: MappedFile) -> Saved:
    arrays = {field.name: file.arrays[field.name] for field in fields(Pack)}
    arrays |= {"levels": arrays["levels"].reshape(-1, ROWS), "costs": arrays["costs"].reshape(COST_ROWS, -1)}
    return Saved(Pack(**arrays), _contents(file))
