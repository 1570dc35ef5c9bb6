"""Bring files into the catalogue, decoding only those whose bytes it has not seen."""

import asyncio
import hashlib
from collections import defaultdict
from collections.abc import Callable
from contextlib import aclosing, nullcontext
from pathlib import Path

from gigprint.core.audio.sources import open_source
from gigprint.core.audio.tags import read_tags
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.index.decoders.pool import Decoders
from gigprint.index.files.walk import file_locations, is_database, is_gone, is_named_as_media
from gigprint.index.ingest.dedup import CopyFilter
from gigprint.index.ingest.writer import Writer
from gigprint.index.results import Failure, Report, Skipped
from gigprint.index.storage.records import Addition, Entry, File, Relocation, Stamp, Upgrade
from gigprint.index.threads import for_each, usable_cores

Progress = Callable[[int, int], object]
"""Called with the number of files done, and the number in all."""


class Build:
    def __init__(self, entries: list[Entry], writer: Writer, copy_filter: CopyFilter | None = None) -> None:
        """With `copy_filter`, a new file is added only if it is no copy."""
        self._writer = writer
        self._copy_filter = copy_filter
        self._by_path = {entry.track.path: entry for entry in entries}
        self._known: dict[Path, Entry] = {}
        self._by_sha256 = defaultdict(list)
        for entry in entries:
            self._by_sha256[entry.sha256].append(entry)
        self._decoders = Decoders(usable_cores())
        self._report = Report()

    async def run(
        self, found: list[Path | Failure], *, asked_for: set[Path], progress: Progress | None
    ) -> Report:
        self._report.failed += [item for item in found if isinstance(item, Failure)]
        paths = [path for path in found if isinstance(path, Path)]
        paths = await asyncio.to_thread(self._without_unchanged, paths, asked_for)
        done = 0

        async def take(path: Path) -> None:
            nonlocal done
            try:
                with self._copy_filter.queueing(path) if self._copy_filter else nullcontext():
                    await self._ingest(path)
            except AudioError as error:
                # A file that only began like music, and nobody asked for, is no failure.
                never_music = error.fault in (Fault.NOT_AUDIO, Fault.NO_SOUND) and not is_named_as_media(path)
                if path in asked_for or not never_music:
                    self._report.failed.append(Failure(path=path, error=error))
            done += 1
            if progress:
                progress(done, len(paths))

        if progress:
            progress(0, len(paths))
        async with aclosing(self._decoders):
            # Twice the decoders, so that hashing and saving never leave one idle.
            await self._writer.save_during(for_each(paths, take, at_once=2 * usable_cores()))
        for outcome in (self._report.added, self._report.updated, self._report.moved, self._report.unchanged):
            outcome.sort()
        self._report.failed.sort(key=lambda failure: failure.path)
        return self._report

    def _without_unchanged(self, paths: list[Path], asked_for: set[Path]) -> list[Path]:
        # Linked folders give one file several paths, and it must stay one track.
        names = {path.name for path in paths}
        namesakes = [path for path in self._by_path if path.name in names]
        locations = file_locations({*namesakes, *paths})
        stored = {locations[path]: self._by_path[path] for path in namesakes}
        spellings: dict[Path, Path] = {}
        for path in paths:
            if locations[path] not in spellings or path in asked_for:
                spellings[locations[path]] = path
        changed: list[Path] = []
        for location, path in spellings.items():
            if known := self._by_path.get(path) or stored.get(location):
                self._known[path] = known
            try:
                same = known is not None and known.is_complete and known.stamp == Stamp.of(path)
            except OSError:
                same = False
            (self._report.unchanged if same else changed).append(path)
        return changed

    async def _ingest(self, path: Path) -> None:
        self._writer.check_path(path)
        known = self._known.get(path)
        file = await asyncio.to_thread(_describe, known.track.path if known else path)
        if known and known.sha256 == file.sha256:
            await self._writer.submit(Relocation(known.track, file))
            await self._upgrade(known, path)
            self._report.unchanged.append(path)
        elif moved := self._claim_moved(file):
            await self._replace(known, Relocation(moved.track, file))
            await self._upgrade(moved, path)
            self._report.moved.append(path)
        else:
            # Decode first: a track whose file has turned bad stays as it was.
            addition = Addition(file, *await self._decoders.track(path, DEFAULT_LIMITS))
            if self._copy_filter and not known and (original := await self._copy_filter.admit(addition)):
                self._report.skipped.append(Skipped(path=path, copy_of=original))
                return
            await self._replace(known, addition)
            (self._report.updated if known else self._report.added).append(path)

    async def _upgrade(self, entry: Entry, path: Path) -> None:
        if not entry.is_complete:
            sound, _, features = await self._decoders.track(path, DEFAULT_LIMITS)
            await self._writer.submit(Upgrade(entry.track, sound.envelopes, features))

    async def _replace(self, old: Entry | None, new: Addition | Relocation) -> None:
        replaced = [await self._writer.removal(old.track)] if old else []
        await self._writer.submit(*replaced, new)

    def _claim_moved(self, file: File) -> Entry | None:
        for entry in self._by_sha256[file.sha256]:
            if is_gone(entry.track.path) or _differs_only_in_case(entry.track.path, file.path):
                self._by_sha256[file.sha256].remove(entry)
                return entry
        return None


def _differs_only_in_case(old: Path, new: Path) -> bool:
    """On macOS and Windows, a name that was only recased still opens in its old spelling."""
    try:
        return str(old).casefold() == str(new).casefold() and old.samefile(new)
    except OSError:
        return False


def _describe(path: Path) -> File:
    if is_database(path):
        raise AudioError(Fault.NOT_AUDIO, "a database, not an audio or video file")
    with open_source(path) as file:
        # Stamped first, so a file that is still being copied is read again by the next build.
        stamp = Stamp.of(path)
        DEFAULT_LIMITS.check_size(stamp.size_bytes)
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
        return File(path, stamp, sha256, read_tags(file, path))
