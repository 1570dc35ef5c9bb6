"""For `add(if_new=True)`: compare each file with the library, and with the files accepted before it."""

import asyncio
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.pca import PcaEncoder
from gigprint.core.matching.copies import copy_of
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.duplicates.clusters import copies_in
from gigprint.index.storage.records import Addition
from gigprint.index.threads import Threads


class CopyFilter:
    def __init__(self, snapshot: Snapshot | None, threads: Threads) -> None:
        self._snapshot = snapshot
        self._encoder = snapshot.encoder if snapshot else None
        self._threads = threads
        self._admitted: dict[Path, Hashprints] = {}
        self._queue: dict[Path, asyncio.Event] = {}

    @contextmanager
    def queueing(self, path: Path) -> Iterator[None]:
        """Files are decoded side by side but judged in order, so of two copies the first gets in."""
        self._queue[path] = asyncio.Event()
        try:
            yield
        finally:
            self._queue.pop(path).set()

    async def admit(self, addition: Addition) -> Path | None:
        """Let it in, or give the file that holds all of its sound already."""
        while (first := next(iter(self._queue))) != addition.file.path:
            await self._queue[first].wait()
        return await self._threads.run(self._admit, addition)

    def _admit(self, addition: Addition) -> Path | None:
        self._encoder = self._encoder or PcaEncoder.fit(addition.covariances)
        file = self._encoder.encode(addition.sound.spectrogram)
        stored = {}
        if snapshot := self._snapshot:
            found = (
                (snapshot.entries[key], overlap) for key, overlap in copies_in(snapshot.encoded, file).items()
            )
            # Whoever is told that the library has it may delete theirs.
            stored = {entry.track.path: overlap for entry, overlap in found if entry.is_on_disk()}
        admitted = ((path, copy_of(file, other)) for path, other in self._admitted.items())
        for path, overlap in chain(stored.items(), admitted):
            if overlap and not overlap.one_has_more:
                return path
        self._admitted[addition.file.path] = file
        return None
