"""The one writer: it saves changes in batches and keeps the filters fit."""

import asyncio
import time
from collections.abc import Coroutine, Sequence
from pathlib import Path

from gigprint.core.features.vector import feature_vector
from gigprint.core.hashprint.covariance import Covariances, covariances_of, total
from gigprint.index.cache.snapshots import Snapshots
from gigprint.index.files.paths import tracks_under
from gigprint.index.melodies.cache import MelodyCache
from gigprint.index.results import Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Change, Entry, Removal, Upgrade
from gigprint.index.threads import Threads, for_each, usable_cores

# Refit once the music added and removed exceeds this share of what the filters were learned on.
REFIT_SHARE = 0.5

# Each batch rewrites the covariances, and a crash loses at most one batch.
_BATCH_SECONDS = 1
_BATCH_CHANGES = 32
# A long build publishes its codes now and then, so that searches have few left to make.
_LEAST_PUBLISH_SECONDS = 180
_PUBLISH_TIME_SHARE = 0.1


class Writer:
    def __init__(
        self, catalogue: Catalogue, snapshots: Snapshots, melodies: MelodyCache, threads: Threads
    ) -> None:
        self._catalogue = catalogue
        self._snapshots = snapshots
        self._melodies = melodies
        self._threads = threads
        self._batch: list[Change] = []
        self._saving = asyncio.Lock()
        self._next_save = time.monotonic()
        self._next_publish = time.monotonic() + _LEAST_PUBLISH_SECONDS
        self._refitted = False

    def check_path(self, path: Path) -> None:
        self._catalogue.check_path(path)

    async def submit(self, *changes: Change) -> None:
        """Queue changes that must be saved together."""
        async with self._saving:
            self._batch += changes
            if time.monotonic() >= self._next_save or len(self._batch) >= _BATCH_CHANGES:
                await self.flush()
            if time.monotonic() >= self._next_publish:
                await self._publish(refit=False)

    async def save_during(self, work: Coroutine[None, None, None]) -> None:
        """Run `work`, saving what it has queued also while a long file keeps it from queueing more."""
        task = asyncio.create_task(work)
        try:
            while task not in (await asyncio.wait([task], timeout=_BATCH_SECONDS))[0]:
                await self.submit()
            task.result()
        finally:
            task.cancel()
            await asyncio.gather(task, return_exceptions=True)

    async def removals(self, entries: Sequence[Entry]) -> list[Removal]:
        """To be submitted together: the first carries the covariances of all, which are megabytes each."""
        summed: Covariances = {}
        for entry in (entry for entry in entries if not entry.track.is_tune):
            summed = total([summed, (await self._removal(entry.track)).covariances])
        return [Removal(entry.track, {} if number else summed) for number, entry in enumerate(entries)]

    async def remove(self, tracks: list[Track]) -> None:
        async def remove_one(track: Track) -> None:
            await self.submit(await self._removal(track))

        await for_each(tracks, remove_one, at_once=usable_cores())

    async def finish(self, *, refit: bool = False) -> None:
        await self._profile_older_tracks()
        # Filters fitted half way would make the result depend on the machine's speed.
        await self._publish(refit=refit or self._refitted)
        if folders := await self._catalogue.folders_without_tracks():
            tracks = await self._catalogue.tracks()
            emptied = await asyncio.to_thread(lambda: [f for f in folders if not tracks_under(f, tracks)])
            await self._catalogue.forget_folders(emptied)

    async def flush(self) -> None:
        if self._batch:
            batch, self._batch = self._batch, []
            await self._catalogue.apply(batch)
        self._next_save = time.monotonic() + _BATCH_SECONDS

    async def _removal(self, track: Track) -> Removal:
        if track.is_tune:
            return Removal(track, {})
        spectrogram = await self._catalogue.spectrogram(track.id)
        if spectrogram is None:  # Only this writer removes tracks.
            raise self._catalogue.damaged(f"track {track.id} has no spectrogram")
        return Removal(track, await self._threads.run(covariances_of, spectrogram))

    async def _profile_older_tracks(self) -> None:
        async def upgrade(track: Track) -> None:
            if sound := await self._catalogue.sound(track.id):
                await self.submit(Upgrade(track, None, await self._threads.run(feature_vector, sound)))

        await self.flush()
        if lacking := await self._catalogue.without_profile():
            tracks = [entry.track for entry in await self._catalogue.entries() if entry.track.id in lacking]
            await for_each(tracks, upgrade, at_once=usable_cores())

    async def _publish(self, *, refit: bool) -> None:
        await self.flush()
        started = time.monotonic()
        state = await self._catalogue.state()
        refit = refit or state.changed_seconds > REFIT_SHARE * state.fitted_seconds
        await self._snapshots.publish(refit=refit)
        await self._melodies.publish()
        self._refitted |= refit
        pause = max(_LEAST_PUBLISH_SECONDS, (time.monotonic() - started) / _PUBLISH_TIME_SHARE)
        self._next_publish = time.monotonic() + pause
