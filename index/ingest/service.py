"""The changes that a library takes, each under the writer's lock."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterable
from contextlib import aclosing, asynccontextmanager
from dataclasses import dataclass
from pathlib import Path

from gigprint.index.cache.progress import BuildStatusFile
from gigprint.index.cache.snapshots import Snapshots
from gigprint.index.decoders.pool import Decoders
from gigprint.index.errors import EmptyLibraryError
from gigprint.index.files.ignore import IgnoreRules
from gigprint.index.files.paths import (
    AnyPath,
    add_sheets_nearby,
    check_folder,
    expand,
    in_order,
    named,
    no_music,
    tracks_meant,
    tracks_under,
)
from gigprint.index.files.presence import gone_among, possible_mount_points
from gigprint.index.files.walk import Findings, is_folder, location, walk
from gigprint.index.ingest.build import Build, Progress
from gigprint.index.ingest.dedup import CopyFilter
from gigprint.index.ingest.moves import Moves, by_file
from gigprint.index.ingest.naming import Namer
from gigprint.index.ingest.writer import Writer
from gigprint.index.melodies.cache import MelodyCache
from gigprint.index.results import Notice, Report, Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases.base import Database
from gigprint.index.threads import Threads, usable_cores

_WEB_ADDRESS = re.compile(r"(?=.{,2000}$)https?://[!-~]+")
_UNMOUNTED = (
    "is empty, like a drive that is not mounted, so its tracks were kept. "
    "If its music was deleted, delete the folder too, or give it to: gigprint index remove"
)


@dataclass(frozen=True)
class Ingest:
    database: Database
    catalogue: Catalogue
    snapshots: Snapshots
    melodies: MelodyCache
    threads: Threads
    status: BuildStatusFile
    wait_seconds: float
    data: Path
    code_page: str | None

    async def build(self, folder: AnyPath, *, prune: bool, progress: Progress | None) -> Report:
        root = location(named(folder))
        async with self._writer() as writer:
            rules, found = IgnoreRules(root), Findings()
            await asyncio.to_thread(check_folder, root)
            await asyncio.to_thread(walk, rules, found)
            await asyncio.to_thread(add_sheets_nearby, [root], found)
            if not (found.music or found.failed or await self._excluded(rules)):
                raise no_music(root)
            await self.catalogue.remember_folder(root)
            report = await self._take_in(found, writer, given=[], progress=progress)
            await writer.flush()
            await writer.remove(excluded := await self._excluded(rules))
            report.excluded += _paths(excluded)
            await writer.flush()
            await self._see_to_gone(root, report, writer, prune=prune)
            await writer.finish()
        return report

    async def add(self, paths: Iterable[AnyPath], *, if_new: bool, progress: Progress | None) -> Report:
        given = [location(named(path)) for path in paths]
        async with self._writer() as writer:
            found = await asyncio.to_thread(expand, given)
            copy_filter = (
                CopyFilter(await self.snapshots.exact(), self.catalogue, self.threads) if if_new else None
            )
            report = await self._take_in(found, writer, given=given, progress=progress, copies=copy_filter)
            await writer.finish()
        return report

    async def remove(self, targets: Iterable[int | AnyPath]) -> list[Track]:
        async with self._writer() as writer:
            removed = await tracks_meant(targets, self.catalogue)
            await writer.remove(removed)
            await writer.finish()
        return removed

    async def set_link(self, target: int | AnyPath, link: str) -> None:
        if link and not _WEB_ADDRESS.fullmatch(link):
            raise ValueError("a link must be an http or https address of up to 2,000 characters")
        async with self._writer():
            tracks = await tracks_meant([target], self.catalogue)
            await self.catalogue.set_link([track.id for track in tracks], link)

    async def refit(self) -> None:
        async with self._writer() as writer:
            if not await self.catalogue.entries():
                raise EmptyLibraryError
            await writer.finish(refit=True)

    async def _take_in(
        self,
        found: Findings,
        writer: Writer,
        *,
        given: list[Path],
        progress: Progress | None,
        copies: CopyFilter | None = None,
    ) -> Report:
        roots = [*await self.catalogue.folders(), *await asyncio.to_thread(list, filter(is_folder, given))]
        async with aclosing(Decoders(usable_cores())) as decoders:
            namer = Namer(decoders, roots=roots, code_page=self.code_page)
            build = Build(self.catalogue, writer, decoders, namer, copies)
            return await build.run(found, asked_for=set(given), progress=progress)

    async def _excluded(self, rules: IgnoreRules) -> list[Track]:
        """But for the bot's uploads, and ignored folders that were built for their own sake."""
        folders, tracks = await self.catalogue.folders(), await self.catalogue.tracks()

        def find() -> list[Track]:
            inside = [folder for folder in folders if folder.is_relative_to(rules.root)]
            spared = [location(self.data) / "uploads", *filter(rules.excludes_folder, inside)]
            excluded = (track for track in tracks if rules.excludes(track.path))
            return [track for track in excluded if not any(map(track.path.is_relative_to, spared))]

        return await asyncio.to_thread(find)

    async def _see_to_gone(self, root: Path, report: Report, writer: Writer, *, prune: bool) -> None:
        files = by_file(await self.catalogue.entries())
        tracks = [entry.track for stored in files.values() for entry in stored]
        gone = _paths(await asyncio.to_thread(lambda: gone_among(tracks_under(root, tracks))))
        unmounted = await asyncio.to_thread(possible_mount_points, gone)
        moves, successors, removed = Moves(files.values(), self.catalogue), set(), []
        present = {*report.added, *report.updated, *report.moved, *report.unchanged}
        for path in gone:
            if path not in unmounted and (new := await moves.successor_of(files[path], present.__contains__)):
                successors.add(new)
            elif prune and path not in unmounted:
                report.pruned.append(path)
            else:
                report.missing.append(path)
                continue
            removed += [entry.track for entry in files[path]]
        await writer.remove(removed)
        report.moved = sorted({*report.moved, *successors.intersection(report.unchanged)})
        report.unchanged = [path for path in report.unchanged if path not in successors]
        if prune:
            report.warnings += [Notice(path=f, reason=_UNMOUNTED) for f in sorted(set(unmounted.values()))]

    @asynccontextmanager
    async def _writer(self) -> AsyncIterator[Writer]:
        async with self.database.write_lock(wait_seconds=self.wait_seconds):
            yield Writer(self.catalogue, self.snapshots, self.melodies, self.threads, self.status)


def _paths(tracks: list[Track]) -> list[Path]:
    return list(dict.fromkeys(track.path for track in in_order(tracks)))
