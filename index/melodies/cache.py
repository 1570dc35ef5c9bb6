"""Keep every track's melody in step with the catalogue, estimating only those that the cache lacks."""

import asyncio
import logging
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gigprint.core.errors import GigprintError
from gigprint.core.melody.reference import melody_of_notes, melody_of_record
from gigprint.core.melody.scan import Pack, Packable
from gigprint.core.melody.search import Melodies
from gigprint.index.melodies.folder import IDS_PER_FILE, MelodyFolder, Saved
from gigprint.index.results import Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Content
from gigprint.index.threads import Threads, for_each, usable_cores

logger = logging.getLogger(__name__)

# How long a search waits for the newest tracks before it goes ahead without them.
_PATIENCE_SECONDS = 3.0


@dataclass(frozen=True, eq=False)
class MelodySnapshot:
    version: int
    tracks: Mapping[int, Track]
    melodies: Melodies


class MelodyCache:
    def __init__(self, catalogue: Catalogue, cache: Path, threads: Threads) -> None:
        self._catalogue = catalogue
        self._folder = MelodyFolder(cache)
        self._threads = threads
        self._loaded: dict[int, Saved] = {}
        self._known: dict[int, Mapping[int, Content]] = {}  # What the files were last seen to hold.
        self._updating = asyncio.Lock()
        self._preparing: asyncio.Task[None] | None = None
        self._latest: MelodySnapshot | None = None
        self._refreshing: asyncio.Task[MelodySnapshot] | None = None

    async def current(self) -> MelodySnapshot:
        version = (await self._catalogue.state()).version
        with suppress(TimeoutError):
            async with asyncio.timeout(_PATIENCE_SECONDS if self._latest and self._latest.tracks else None):
                # A refresh that is already under way may have read the catalogue before this version.
                for _ in range(2):
                    if self._latest is None or self._latest.version != version:
                        if self._refreshing is None or self._refreshing.done():
                            self._refreshing = asyncio.create_task(self._refresh())
                        await asyncio.shield(self._refreshing)
        assert self._latest
        return self._latest

    async def publish(self) -> None:
        """For the writer: estimate what is new, so that no search has to. Only changed files are loaded."""
        files = _by_file(await self._catalogue.inventory(with_tunes=True))
        for number, wanted in files.items():
            if self._known.get(number) != wanted:
                self._known[number] = await self._threads.run(self._folder.contents, number)
            if self._known[number] != wanted and (saved := await self._update(number, wanted)):
                self._known[number] = saved.contents
        await self._sweep(files)

    def prepare(self) -> None:
        """Estimate what the cache lacks in the background, so that neither a start nor a hum waits for it."""

        async def quietly() -> None:
            try:
                await self.publish()
            except GigprintError as error:
                logger.warning("The melodies were not prepared (%s). The first hum tries again.", error)

        self._preparing = self._preparing or asyncio.create_task(quietly())

    async def close(self) -> None:
        tasks = [task for task in (self._refreshing, self._preparing) if task]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)

    async def _refresh(self) -> MelodySnapshot:
        version, entries = (await self._catalogue.state()).version, await self._catalogue.entries()
        files = _by_file({entry.track.id: Content(entry.sha256, entry.track.seconds) for entry in entries})
        loaded = [saved for number, own in files.items() if (saved := await self._update(number, own))]
        held = {key for saved in loaded for key in saved.contents}
        tracks = {entry.track.id: entry.track for entry in entries if entry.track.id in held}
        tunes = np.array([key for key, track in tracks.items() if track.is_tune], np.int64)
        self._latest = MelodySnapshot(version, tracks, Melodies([saved.pack for saved in loaded], tunes))
        await self._sweep(files)
        return self._latest

    async def _sweep(self, files: Collection[int]) -> None:
        self._loaded = {number: saved for number, saved in self._loaded.items() if number in files}
        # A later file may be of tracks that a writer has just added.
        await self._threads.run(self._folder.keep_only, {*files, max(files, default=0) + 1})

    async def _update(self, number: int, wanted: Mapping[int, Content]) -> Saved | None:
        """None if all its tracks were removed meanwhile."""
        async with self._updating:
            saved = self._loaded.pop(number, None)
            if not saved or saved.contents != wanted:
                saved = await self._threads.run(self._folder.load, number) or saved
            if not saved or saved.contents != wanted:
                saved = await self._rewritten(number, wanted, saved)
            if saved:
                self._loaded[number] = saved
            return saved

    async def _rewritten(self, number: int, wanted: Mapping[int, Content], old: Saved | None) -> Saved | None:
        kept = {key for key, content in old.contents.items() if content == wanted.get(key)} if old else set()
        entries: dict[int, Packable] = {}

        async def add(track_id: int) -> None:
            if spectrogram := await self._catalogue.spectrogram(track_id):
                entries[track_id] = await self._threads.run(
                    lambda: Packable.of(melody_of_record(spectrogram))
                )
            elif (notes := await self._catalogue.notes(track_id)) is not None:
                entries[track_id] = await self._threads.run(lambda: Packable.of(melody_of_notes(notes)))

        def save() -> Saved:
            every = entries | {
                key: one for key, one in (old.pack.unpacked() if old else {}).items() if key in kept
            }
            pack = Pack.of(dict(sorted(every.items())))
            return self._folder.save(number, Saved(pack, {key: wanted[key] for key in sorted(every)}))

        # One more than the cores, so that none waits for the database.
        await for_each(wanted.keys() - kept, add, at_once=usable_cores() + 1)
        if old and not entries and len(kept) == len(old.contents):
            return old
        return await self._threads.run(save) if entries or kept else None


def _by_file(contents: Mapping[int, Content]) -> dict[int, dict[int, Content]]:
    files = defaultdict[int, dict[int, Content]](dict)
    for track_id, content in contents.items():
        files[track_id // IDS_PER_FILE][track_id] = content
    return files
