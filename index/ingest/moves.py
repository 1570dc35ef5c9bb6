"""Find the tracks that a file had before it was moved, renamed or retagged."""

import asyncio
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.matching.copies import is_same_audio
from gigprint.index.files.walk import is_gone
from gigprint.index.results import Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Entry

Stored = Sequence[Entry]
"""The tracks of one file, in the order in which it plays them."""
Songs = Sequence[tuple[float | None, Spectrogram]]
"""Each song's start in its file, and its sound."""

_SAMPLE_FRAMES = 32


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
        self._samples: dict[int, Spectrogram | None] = {}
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
        for old in await self._as_long_as(songs, lambda other: _has_left(other, path)):
            if await self.sounds_the_same(old, songs) and self._claim(old):
                return old
        return None

    async def successor_of(self, gone: Stored, is_present: Callable[[Path], bool]) -> Path | None:
        """A file with the same sound that was indexed as a new one, while this one still existed."""
        if len(self._by_lengths[_lengths(gone)]) > 1:
            spectrograms = [await self._catalogue.spectrogram(entry.track.id) for entry in gone]
            songs = [(e.track.start_seconds, own) for e, own in zip(gone, spectrograms, strict=True) if own]
            for other in await self._as_long_as(songs, is_present):
                if await self.sounds_the_same(other, songs):
                    return other[0].track.path
        return None

    async def sounds_the_same(self, stored: Stored, songs: Songs) -> bool:
        if _lengths(stored) != tuple((start, sound.seconds) for start, sound in songs):
            return False
        for entry, (_, sound) in zip(stored, songs, strict=True):
            if not await self._may_be(entry.track, sound):
                return False
            if not ((own := await self._catalogue.spectrogram(entry.track.id)) and is_same_audio(own, sound)):
                return False
        return True

    async def _may_be(self, track: Track, sound: Spectrogram) -> bool:
        """By a few frames that stay in memory, since previews and clips all have one length."""
        every = slice(None, None, max(1, len(sound) // _SAMPLE_FRAMES))
        if track.id not in self._samples:
            own = await self._catalogue.spectrogram(track.id)
            self._samples[track.id] = own and Spectrogram(own.levels[every].copy())
        sample = self._samples[track.id]
        return sample is not None and is_same_audio(sample, sound[every])

    async def _as_long_as(self, songs: Songs, is_wanted: Callable[[Path], bool]) -> list[Stored]:
        files = self._by_lengths.get(tuple((start, sound.seconds) for start, sound in songs), [])
        return await asyncio.to_thread(lambda: [one for one in files if is_wanted(one[0].track.path)])

    def _claim(self, stored: Stored) -> bool:
        is_free = stored[0].track.path not in self._claimed
        self._claimed.add(stored[0].track.path)
        return is_free


def _lengths(stored: Stored) -> tuple[tuple[float | None, float], ...]:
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
