"""The one writer: it saves changes in batches, and encodes new tracks while more are being decoded."""

import asyncio
import time
from collections.abc import Coroutine
from pathlib import Path

from gigprint.core.features.vector import feature_vector
from gigprint.index.cache.progress import BuildStatusFile, Pace
from gigprint.index.cache.snapshots import Snapshots
from gigprint.index.files.paths import tracks_under
from gigprint.index.melodies.cache import MelodyCache
from gigprint.index.results import BuildStatus, Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Change, Removal, Upgrade
from gigprint.index.threads import Threads, for_each, usable_cores

# A crash loses at most one batch.
_BATCH_SECONDS = 1
_BATCH_CHANGES = 32
# Publishing reads the list of all tracks, so a large library does it less often.
PUBLISH_SECONDS = 10
_PUBLISH_SECONDS_PER_TRACK = 0.001


class Writer:
    def __init__(
        self,
        catalogue: Catalogue,
        snapshots: Snapshots,
        melodies: MelodyCache,
        threads: Threads,
        status: BuildStatusFile,
    ) -> None:
        self._catalogue = catalogue
        self._snapshots = snapshots
        self._melodies = melodies
        self._threads = threads
        self._status = status
        self._batch: list[Change] = []
        self._saving = asyncio.Lock()
        self._next_save = time.monotonic()
        self._files = (0, 0)

    def check_path(self, path: Path) -> None:
        self._catalogue.check_path(path)

    def note_progress(self, done: int, total: int) -> None:
        self._files = (done, total)

    async def submit(self, *changes: Change) -> None:
        """Queue changes that must be saved together."""
        self._batch += changes
        if time.monotonic() >= self._next_save or len(self._batch) >= _BATCH_CHANGES:
            await self.flush()

    async def save_during(self, work: Coroutine[None, None, None]) -> None:
        """Run `work`, and meanwhile save what it queues, make that searchable and say how far it is."""
        pace, working = Pace(), asyncio.create_task(work)
        tasks = [working, asyncio.create_task(self._publish_during(working))]
        try:
            while (await asyncio.wait(tasks, timeout=_BATCH_SECONDS, return_when=asyncio.FIRST_EXCEPTION))[1]:
                for task in filter(asyncio.Task.done, tasks):
                    task.result()
                await self.submit()
                done, total = self._files
                left = pace.seconds_left(done, total) if done else None
                self._status.write(BuildStatus(done=done, total=total, seconds_left=left))
            for task in tasks:
                task.result()
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
            self._status.clear()

    async def remove(self, tracks: list[Track]) -> None:
        for track in tracks:
            await self.submit(Removal(track))

    async def finish(self, *, refit: bool = False) -> None:
        await self._profile_older_tracks()
        await self._publish(refit=refit)
        if folders := await self._catalogue.folders_without_tracks():
            tracks = await self._catalogue.tracks()
            emptied = await asyncio.to_thread(lambda: [f for f in folders if not tracks_under(f, tracks)])
            await self._catalogue.forget_folders(emptied)

    async def flush(self) -> None:
        async with self._saving:
            batch, self._batch, self._next_save = self._batch, [], time.monotonic() + _BATCH_SECONDS
            if batch:
                await self._catalogue.apply(batch)

    async def _profile_older_tracks(self) -> None:
        async def upgrade(track: Track) -> None:
            if sound := await self._catalogue.sound(track.id):
                await self.submit(Upgrade(track, None, await self._threads.run(feature_vector, sound)))

        await self.flush()
        if lacking := await self._catalogue.without_profile():
            tracks = [entry.track for entry in await self._catalogue.entries() if entry.track.id in lacking]
            await for_each(tracks, upgrade, at_once=usable_cores())

    async def _publish_during(self, working: asyncio.Task[None]) -> None:
        pause: float = PUBLISH_SECONDS
        while (await asyncio.wait([working], timeout=pause))[1]:
            pause = max(PUBLISH_SECONDS, _PUBLISH_SECONDS_PER_TRACK * await self._publish(refit=False))

    async def _publish(self, *, refit: bool) -> int:
        await self.flush()
        recordings = await self._snapshots.publish(refit=refit)
        await self._melodies.publish()
        return recordings
