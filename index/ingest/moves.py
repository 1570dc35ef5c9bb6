"""Find the tracks that a file had before it was moved, renamed or retagged."""

import asyncio
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import compress
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.features.statistics import COLUMNS, SIZE, summary_statistics
from gigprint.core.matching.copies import is_same_audio
from gigprint.index.files.walk import is_gone
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Entry

Stored = Sequence[Entry]
"""The tracks of one file, in the order in which it plays them."""
Songs = Sequence[tuple[float | None, Spectrogram]]
"""Each song's start in its file, and its sound."""
_Lengths = tuple[tuple[float | None, float], ...]

_MOST_LOADED = 4
_TIMBRE = COLUMNS["timbre"]
_SAME_TIMBRE = 0.02  # The rounding of another decoder moves those statistics by far less.


def by_file(entries: Iterable[Entry]) -> dict[Path, Stored]:
    files = defaultdict(list)
    for entry in sorted(entries, key=lambda entry: entry.track.start_seconds or 0):
        files[entry.track.path].append(entry)
    return dict(files)


class Moves:
    """A stored file is given to one claimant only."""

    def __init__(self, files: Iterable[Stored], catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._claimed: set[Path] = set()
        self._timbres: dict[_Lengths, Floats] = {}
        self._by_sha256 = defaultdict(list)
        self._by_lengths = defaultdict(list)
        for stored in files:
            self._by_sha256[stored[0].sha256].append(stored)
            self._by_lengths[_lengths(stored)].append(stored)

    def claim_by_bytes(self, path: Path, sha256: str) -> Stored | None:
        left = (old for old in self._by_sha256[sha256] if _has_left(old[0].track.path, path))
        return next(filter(self._claim, left), None)

    async def claim_by_sound(self, path: Path, songs: Songs) -> Stored | None:
        """A tagger changes the bytes, but not the sound."""
        for old in await self._resembling(songs, lambda other: _has_left(other, path)):
            if await self.sounds_the_same(old, songs) and self._claim(old):
                return old
        return None

    async def successor_of(self, gone: Stored, is_present: Callable[[Path], bool]) -> Path | None:
        """A file with the same sound that was indexed as a new one, while this one still existed."""
        if len(self._by_lengths[_lengths(gone)]) > 1:
            spectrograms = [await self._catalogue.spectrogram(entry.track.id) for entry in gone]
            songs = [(e.track.start_seconds, own) for e, own in zip(gone, spectrograms, strict=True) if own]
            for other in await self._resembling(songs, is_present):
                if await self.sounds_the_same(other, songs):
                    return other[0].track.path
        return None

    async def sounds_the_same(self, stored: Stored, songs: Songs) -> bool:
        if _lengths(stored) != tuple((start, sound.seconds) for start, sound in songs):
            return False
        for entry, (_, sound) in zip(stored, songs, strict=True):
            if not ((own := await self._catalogue.spectrogram(entry.track.id)) and is_same_audio(own, sound)):
                return False
        return True

    async def _resembling(self, songs: Songs, is_wanted: Callable[[Path], bool]) -> list[Stored]:
        """In length and timbre. Previews and clips all have one length, and are too many to load."""
        lengths = tuple((start, sound.seconds) for start, sound in songs)
        files = self._by_lengths.get(lengths, [])
        if len(files) > _MOST_LOADED:
            if lengths not in self._timbres:
                ids = [one[0].track.id for one in files]
                profiles, unknown = await self._catalogue.profiles(ids), np.full(SIZE, np.nan)
                self._timbres[lengths] = np.array([profiles.get(key, unknown)[_TIMBRE] for key in ids])
            own = await asyncio.to_thread(summary_statistics, Sound(songs[0][1], None))
            differs = np.abs(self._timbres[lengths] - own[_TIMBRE]).max(axis=1) > _SAME_TIMBRE
            files = list(compress(files, ~differs))
        return await asyncio.to_thread(lambda: [one for one in files if is_wanted(one[0].track.path)])

    def _claim(self, stored: Stored) -> bool:
        is_free = stored[0].track.path not in self._claimed
        self._claimed.add(stored[0].track.path)
        return is_free


def _lengths(stored: Stored) -> _Lengths:
    return tuple((entry.track.start_seconds, entry.track.seconds) for entry in stored)


def _has_left(old: Path, new: Path) -> bool:
    """On macOS and Windows, a name that was only respelt still opens in its old spelling."""
    if is_gone(old):
        return True
    spellings = {unicodedata.normalize("NFC", str(path)).casefold() for path in (old, new)}
    try:
        return old != new and len(spellings) == 1 and old.samefile(new)
    except OSError:
        return False
