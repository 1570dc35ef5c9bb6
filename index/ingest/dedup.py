"""For `add(if_new=True)`: compare each file with the library, and with the files accepted before it."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.library_encoder import shipped_encoder
from gigprint.core.matching.copies import copy_of
from gigprint.core.matching.mixes import are_different_mixes
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.duplicates.clusters import copies_in
from gigprint.index.files.ignore import is_in_bin
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Addition
from gigprint.index.threads import Threads


class CopyFilter:
    def __init__(self, snapshot: Snapshot | None, catalogue: Catalogue, threads: Threads) -> None:
        self._catalogue = catalogue
        self._snapshot = snapshot
        self._encoder = snapshot.encoder if snapshot else shipped_encoder()
        self._threads = threads
        self._admitted: list[tuple[Path, Hashprints, Spectrogram]] = []
        self._queue: dict[Path, asyncio.Event] = {}

    @contextmanager
    def queueing(self, path: Path) -> Iterator[None]:
        """Files are decoded side by side but judged in order, so of two copies the first gets in."""
        self._queue[path] = asyncio.Event()
        try:
            yield
        finally:
            self._queue.pop(path).set()

    async def admit(self, songs: list[Addition]) -> Path | None:
        """Let a file in, or give one that holds its sound already. One new song lets a whole album in."""
        while (first := next(iter(self._queue))) != songs[0].file.path:
            await self._queue[first].wait()
        return await self._threads.run(self._admit, songs)

    def _admit(self, songs: list[Addition]) -> Path | None:
        sounds = [(self._encoder.encode(song.sound.spectrogram), song.sound.spectrogram) for song in songs]
        if all(originals := [next(self._holders_of(*sound), None) for sound in sounds]):
            return originals[0]
        self._admitted += [(songs[0].file.path, *sound) for sound in sounds]
        return None

    def _holders_of(self, codes: Hashprints, sound: Spectrogram) -> Iterator[Path]:
        if snapshot := self._snapshot:
            found = copies_in(snapshot.encoded, codes, sound, self._catalogue.spectrogram_blocking)
            for entry, overlap in ((snapshot.entries[key], overlap) for key, overlap in found.items()):
                # Whoever is told that the library has it may delete theirs.
                if not overlap.one_has_more and entry.is_on_disk() and not is_in_bin(entry.track.path):
                    yield entry.track.path
        for path, other_codes, other in self._admitted:
            shared = copy_of(codes, other_codes)
            if shared and not (
                shared.one_has_more or are_different_mixes(sound, other, shared.offset_seconds)
            ):
                yield path
