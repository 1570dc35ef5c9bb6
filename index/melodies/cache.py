"""Keep every track's melody in step with the catalogue, estimating only those that the cache lacks."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from gigprint.core.melody.reference import Melody, melody_of_notes, melody_of_record
from gigprint.core.melody.scan import Pack
from gigprint.core.melody.search import Melodies
from gigprint.index.melodies.folder import IDS_PER_FILE, MelodyFolder, Saved
from gigprint.index.results import Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Content, Entry
from gigprint.index.threads import Threads, for_each, usable_cores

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
        """For the writer: estimate what is new, so that no search has to."""
        files = _by_file(await self._catalogue.entries())
        for number, entries in files.items():
            if await self._threads.run(self._folder.contents, number) != _contents(entries):
                await self._updated(number, entries)
        await self._threads.run(self._folder.keep_only, files)

    async def close(self) -> None:
        if self._refreshing:
            self._refreshing.cancel()
            await asyncio.gather(self._refreshing, return_exceptions=True)

    async def _refresh(self) -> MelodySnapshot:
        version, entries = (await self._catalogue.state()).version, await self._catalogue.entries()
        files = {number: await self._updated(number, own) for number, own in _by_file(entries).items()}
        self._loaded = {number: saved for number, saved in files.items() if saved}
        held = {key for saved in self._loaded.values() for key in saved.contents}
        tracks = {entry.track.id: entry.track for entry in entries if entry.track.id in held}
        tunes = frozenset(key for key, track in tracks.items() if track.is_tune)
        melodies = Melodies([saved.pack for saved in self._loaded.values()], tunes)
        self._latest = MelodySnapshot(version, tracks, melodies)
        # The file after the last may be of tracks that a writer has just added.
        await self._threads.run(self._folder.keep_only, range(max(files, default=0) + 2))
        return self._latest

    async def _updated(self, number: int, entries: list[Entry]) -> Saved | None:
        """None if all its tracks were removed meanwhile."""
        wanted, melodies = _contents(entries), {}
        if (saved := self._loaded.get(number)) and saved.contents == wanted:
            return saved
        if saved := await self._threads.run(self._folder.load, number) or saved:
            if saved.contents == wanted:
                return saved
            melodies = {
                key: m for key, m in saved.pack.melodies().items() if saved.contents[key] == wanted.get(key)
            }

        async def add(track: Track) -> None:
            if melody := await self._melody(track):
                melodies[track.id] = melody

        # One more than the cores, so that none waits for the database.
        await for_each(
            [e.track for e in entries if e.track.id not in melodies], add, at_once=usable_cores() + 1
        )
        if not (ids := sorted(melodies)):
            return None
        pack = await self._threads.run(Pack.of, ids, [melodies[key] for key in ids])
        return await self._threads.run(
            self._folder.save, number, Saved(pack, {key: wanted[key] for key in ids})
        )

    async def _melody(self, track: Track) -> Melody | None:
        if track.is_tune:
            notes = await self._catalogue.notes(track.id)
            return None if notes is None else await self._threads.run(melody_of_notes, notes)
        spectrogram = await self._catalogue.spectrogram(track.id)
        return await self._threads.run(melody_of_record, spectrogram) if spectrogram else None


def _by_file(entries: Iterable[Entry]) -> dict[int, list[Entry]]:
    files = defaultdict(list)
    for entry in entries:
        files[entry.track.id // IDS_PER_FILE].append(entry)
    return files


def _contents(entries: Iterable[Entry]) -> dict[int, Content]:
    return {entry.track.id: Content(entry.sha256, entry.track.seconds) for entry in entries}
