"""Songs' chords in the cache folder, since reading a song takes longer than finding it."""

import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from gigprint.core.notation.harmony import Harmony, from_json, to_json
from gigprint.core.weights import weights
from gigprint.index.errors import OutputError
from gigprint.index.files.outputs import write_output
from gigprint.index.results import Track

_METHOD = 2  # Raise it when the same weights begin to give other chords.


class SavedChords:
    """A file that cannot be read or written only costs time."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def load(self, track: Track) -> Harmony | None:
        with suppress(OSError, ValueError, TypeError, KeyError):
            return from_json(self._path(track).read_text(encoding="ascii"))
        return None

    def save(self, track: Track, harmony: Harmony) -> None:
        with suppress(OSError, OutputError):
            self._folder.mkdir(parents=True, exist_ok=True)
            write_output(self._path(track), to_json(harmony).encode())

    def keep_only(self, tracks: Iterable[Track]) -> list[Track]:
        """Gives those that are not saved yet."""
        wanted, saved = {self._path(track): track for track in tracks}, set(self._folder.glob("*.json"))
        for path in saved - wanted.keys():
            with suppress(OSError):
                path.unlink()
        return [track for path, track in wanted.items() if path not in saved]

    def _path(self, track: Track) -> Path:
        """After a restore, an id may belong to another track."""
        checksum = zlib.crc32(ascii((track.name, track.seconds, _METHOD)).encode(), _weights_checksum())
        return self._folder / f"{track.id}-{checksum:x}.json"


@cache
def _weights_checksum() -> int:
    arrays = (array for model in ("beats", "chords", "key", "tempo") for array in weights(model).values())
    return zlib.crc32(b"".join(array.tobytes() for array in arrays))
