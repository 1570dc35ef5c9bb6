"""The changes that a library takes, each under the writer's lock."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from gigprint.index.cache.snapshots import Snapshots
from gigprint.index.errors import EmptyLibraryError
from gigprint.index.files.paths import AnyPath, expand, gone_from, in_order, music_in, named, tracks_meant
from gigprint.index.files.walk import location
from gigprint.index.ingest.build import Build, Progress
from gigprint.index.ingest.dedup import CopyFilter
from gigprint.index.ingest.writer import Writer
from gigprint.index.results import Report, Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases.base import Database
from gigprint.index.threads import Threads


@dataclass(frozen=True)
class Ingest:
    database: Database
    catalogue: Catalogue
    snapshots: Snapshots
    threads: Threads
    wait_seconds: float

    async def build(self, folder: AnyPath, *, prune: bool, progress: Progress | None) -> Report:
        root = location(named(folder))
        async with self._writer() as writer:
            found = await asyncio.to_thread(music_in, root)
            await self.catalogue.remember_folder(root)
            build = Build(await self.catalogue.entries(), writer)
            report = await build.run(found, asked_for=set(), progress=progress)
            await writer.flush()
            gone = await asyncio.to_thread(gone_from, root, await self.catalogue.tracks())
            if prune:
                await writer.remove(gone)
            (report.pruned if prune else report.missing).extend(track.path for track in in_order(gone))
            await writer.finish()
        return report

    async def add(self, paths: Iterable[AnyPath], *, if_new: bool, progress: Progress | None) -> Report:
        given = [location(named(path)) for path in paths]
        async with self._writer() as writer:
            found = await asyncio.to_thread(expand, given)
            copy_filter = CopyFilter(await self.snapshots.exact(), self.threads) if if_new else None
            build = Build(await self.catalogue.entries(), writer, copy_filter)
            report = await build.run(found, asked_for=set(given), progress=progress)
            await writer.finish()
        return report

    async def remove(self, targets: Iterable[int | AnyPath]) -> list[Track]:
        async with self._writer() as writer:
            removed = await tracks_meant(targets, self.catalogue)
            await writer.remove(removed)
            await writer.finish()
        return removed

    async def refit(self) -> None:
        async with self._writer() as writer:
            if not await self.catalogue.entries():
                raise EmptyLibraryError
            await writer.finish(refit=True)

    @asynccontextmanager
    async def _writer(self) -> AsyncIterator[Writer]:
        async with self.database.write_lock(wait_seconds=self.wait_seconds):
            yield Writer(self.catalogue, self.snapshots, self.threads)
