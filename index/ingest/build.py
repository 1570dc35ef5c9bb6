"""Bring files into the catalogue, decoding only those whose bytes it has not seen."""

import asyncio
import hashlib
import random
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from gigprint.core.audio.sources import open_source
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.index.decoders.pool import Decoders
from gigprint.index.files.walk import Findings, file_locations, is_database, is_named_as_media
from gigprint.index.ingest.dedup import CopyFilter
from gigprint.index.ingest.moves import Moves, Stored, by_file
from gigprint.index.ingest.naming import Layout, Namer
from gigprint.index.ingest.writer import Writer
from gigprint.index.results import Failure, Notice, Report, Skipped
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import (
    Addition,
    Change,
    File,
    Relocation,
    Removal,
    Stamp,
    TuneAddition,
    Upgrade,
)
from gigprint.index.threads import for_each, usable_cores

Progress = Callable[[int, int], object]
"""Called with the number of files done, and the number in all."""

_RUN_FILES, _MOST_FILES_IN_ORDER = 8, 100


class Build:
    def __init__(
        self,
        catalogue: Catalogue,
        writer: Writer,
        decoders: Decoders,
        namer: Namer,
        copy_filter: CopyFilter | None = None,
    ) -> None:
        """With `copy_filter`, a new file is added only if it is no copy."""
        self._catalogue = catalogue
        self._writer = writer
        self._decoders = decoders
        self._namer = namer
        self._copy_filter = copy_filter
        self._known: dict[Path, Stored] = {}
        self._report = Report()

    async def run(self, found: Findings, *, asked_for: set[Path], progress: Progress | None) -> Report:
        report, stored = self._report, by_file(await self._catalogue.entries())
        report.failed += found.failed
        report.ignored += found.ignored
        report.warnings += found.problems
        unusable = await asyncio.to_thread(self._namer.use_sheets, found.sheets)
        report.warnings += [notice for notice in unusable if notice.path not in found.sheets_nearby]
        paths = await asyncio.to_thread(self._without_unchanged, found.music, stored, asked_for)
        if len(paths) > _MOST_FILES_IN_ORDER and not self._copy_filter:
            paths = _representative_order(paths)
        moves, done = Moves(stored.values(), self._catalogue), 0

        async def take(path: Path) -> None:
            nonlocal done
            try:
                with self._copy_filter.queueing(path) if self._copy_filter else nullcontext():
                    await self._ingest(path, moves)
            except AudioError as error:
                # A file that only began like music, and nobody asked for, is no failure.
                never_music = error.fault in (Fault.NOT_AUDIO, Fault.NO_SOUND) and not is_named_as_media(path)
                if path in asked_for or not never_music:
                    report.failed.append(Failure(path=path, error=error))
            done += 1
            tell()

        def tell() -> None:
            self._writer.note_progress(done, len(paths))
            if progress:
                progress(done, len(paths))

        tell()
        # Twice the decoders, so that hashing and saving never leave one idle.
        await self._writer.save_during(for_each(paths, take, at_once=2 * usable_cores()))
        for outcome in (report.added, report.updated, report.moved, report.unchanged):
            outcome.sort()
        report.failed.sort(key=lambda failure: failure.path)
        report.warnings = sorted([*report.warnings, *self._namer.problems], key=lambda notice: notice.path)
        return report

    def _without_unchanged(
        self, paths: list[Path], by_path: dict[Path, Stored], asked_for: set[Path]
    ) -> list[Path]:
        # Linked folders give one file several paths, and it must stay one track.
        names = {path.name for path in paths}
        namesakes = [path for path in by_path if path.name in names]
        locations = file_locations({*namesakes, *paths})
        by_location = {locations[path]: by_path[path] for path in namesakes}
        spellings: dict[Path, Path] = {}
        for path in paths:
            if locations[path] not in spellings or path in asked_for:
                spellings[locations[path]] = path
        changed: list[Path] = []
        for location, path in spellings.items():
            known = self._known[path] = by_path.get(path) or by_location.get(location, ())
            naming = self._namer.naming(path)
            is_current = all(entry.is_complete and entry.naming == naming for entry in known)
            try:
                same = bool(known) and is_current and known[0].stamp == Stamp.of(path)
            except OSError:
                same = False
            (self._report.unchanged if same else changed).append(path)
        return changed

    async def _ingest(self, path: Path, moves: Moves) -> None:
        known, report = self._known[path], self._report
        self._writer.check_path(path)
        stamp, sha256 = await asyncio.to_thread(_stamp_and_digest, path, known)
        layout = await self._namer.layout(path)
        whole = File(
            known[0].track.path if known else path, stamp, sha256, layout.whole, self._namer.naming(path)
        )
        songs = [replace(whole, tags=song.tags, start_seconds=song.start_seconds) for song in layout.songs]

        is_same_file = bool(known) and known[0].sha256 == sha256
        before = known if is_same_file else moves.claim_by_bytes(path, sha256) or ()
        starts = [entry.track.start_seconds for entry in before]
        if starts == [song.start_seconds for song in songs or [whole]] and all(e.is_complete for e in before):
            kept, tracks, upgrades = before, songs or [whole], []
        elif (notes := await self._decoders.tune(path, DEFAULT_LIMITS)) is not None:
            await self._writer.submit(*_removals(known), TuneAddition(whole, notes))
            (report.updated if known else report.added).append(path)
            return
        else:
            # Decode first: a track whose file has turned bad stays as it was.
            additions = await self._decode(path, whole, songs, layout)
            sounds = [(new.file.start_seconds, new.sound.spectrogram) for new in additions]
            if await moves.sounds_the_same(before or known, sounds):
                kept = before = before or known
            elif not before and (moved := await moves.claim_by_sound(path, sounds)):
                kept = before = moved
            else:
                await self._add(path, additions, replaced=[*{*known, *before}])
                return
            tracks = [new.file for new in additions]
            upgrades = [
                Upgrade(old.track, new.sound.envelopes, new.features)
                for old, new in zip(kept, additions, strict=True)
                if not old.is_complete
            ]
        changes: list[Change] = [Relocation(old.track, new) for old, new in zip(kept, tracks, strict=True)]
        if kept is not known:
            await self._writer.submit(*_removals(known), *changes, *upgrades)
            report.moved.append(path)
        else:
            await self._writer.submit(*changes, *upgrades)
            same_names = [old.tags for old in kept] == [new.tags for new in tracks]
            (report.unchanged if is_same_file and same_names else report.updated).append(path)

    async def _decode(self, path: Path, whole: File, songs: list[File], layout: Layout) -> list[Addition]:
        """The one step from a file to the sound of its tracks."""
        if songs:
            starts = [song.start_seconds for song in layout.songs]
            sounds = await self._decoders.songs(path, starts, DEFAULT_LIMITS)
            heard = [(song, *sound) for song, sound in zip(songs, sounds, strict=False) if sound]
            if layout.sheet and len(sounds) < len(songs):
                reason = f"the cue sheet was not used: {path.name} ends before its track {len(sounds) + 1}"
                self._report.warnings.append(Notice(path=layout.sheet, reason=reason))
            elif heard:
                return [Addition(*song) for song in heard]
        return [Addition(whole, *await self._decoders.track(path, DEFAULT_LIMITS))]

    async def _add(self, path: Path, additions: list[Addition], *, replaced: Stored) -> None:
        if self._copy_filter and not replaced and (original := await self._copy_filter.admit(additions)):
            self._report.skipped.append(Skipped(path=path, copy_of=original))
            return
        await self._writer.submit(*_removals(replaced), *additions)
        (self._report.updated if replaced else self._report.added).append(path)


def _removals(stored: Stored) -> list[Removal]:
    return [Removal(entry.track) for entry in stored]


def _representative_order(paths: list[Path]) -> list[Path]:
    """Runs of neighbours from all over, so that the pace so far tells the truth about the rest."""
    runs = [paths[start : start + _RUN_FILES] for start in range(0, len(paths), _RUN_FILES)]
    random.Random(0).shuffle(runs)
    return [path for run in runs for path in run]


def _stamp_and_digest(path: Path, known: Stored) -> tuple[Stamp, str]:
    if is_database(path):
        raise AudioError(Fault.NOT_AUDIO, "a database, not an audio or video file")
    with open_source(path) as file:
        # Stamped first, so a file that is still being copied is read again by the next build.
        stamp = Stamp.of(path)
        DEFAULT_LIMITS.check_size(stamp.size_bytes)
        if known and known[0].stamp == stamp:
            return stamp, known[0].sha256
        return stamp, hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[call-overload]
