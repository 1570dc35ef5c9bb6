"""Keep a searchable picture of the catalogue in memory, and in step with other programs."""

import asyncio
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.encoder import Encoder
from gigprint.core.hashprint.library_encoder import LibraryEncoder
from gigprint.index.cache.encoding import EncodedTracks, TrackEncoder
from gigprint.index.cache.progress import BuildStatusFile
from gigprint.index.errors import EmptyLibraryError
from gigprint.index.results import Track
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.records import Content, Entry
from gigprint.index.threads import Threads

# How long searches wait for the newest tracks before they go ahead without them.
_PATIENCE_SECONDS = 3.0
# Beside a long build the library changes all the time, so searches look for news only this often.
BESIDE_BUILD_SECONDS = 10.0
_FITTED_TRACKS, _FITTED_FRAMES = 200, 1300  # Filters gain nothing from more.


@dataclass(frozen=True)
class Snapshot:
    version: int
    encoder: Encoder
    entries: dict[int, Entry]
    encoded: EncodedTracks

    @cached_property
    def tracks(self) -> dict[int, Track]:
        return {track_id: entry.track for track_id, entry in self.entries.items()}

    @property
    def is_whole(self) -> bool:
        """False while a build has yet to encode some of the tracks."""
        return len(self.encoded.contents) == len(self.entries)


class Snapshots:
    def __init__(
        self, catalogue: Catalogue, track_encoder: TrackEncoder, threads: Threads, build: BuildStatusFile
    ) -> None:
        self._build = build
        self._refreshed = 0.0
        self._catalogue = catalogue
        self._track_encoder = track_encoder
        self._threads = threads
        self._latest: Snapshot | None = None
        self._refreshing: asyncio.Task[None] | None = None
        self._behind_since = 0.0
        self._one_at_a_time = asyncio.Lock()

    async def current(self) -> Snapshot:
        version = (await self._catalogue.state()).version
        if self._latest and not self._has(version) and self._build.read():
            if not self._under_way() and time.monotonic() > self._refreshed + BESIDE_BUILD_SECONDS:
                self._refreshing = asyncio.create_task(self.refresh(beside_build=True))
            return self._latest
        if not self._under_way():
            self._behind_since = time.monotonic()
        patience = self._behind_since + _PATIENCE_SECONDS - time.monotonic()
        with suppress(TimeoutError):
            async with asyncio.timeout(patience if self._latest else None):
                # A refresh that is already under way may have read the catalogue before this version.
                if (earlier := self._under_way()) and not self._has(version):
                    await asyncio.shield(earlier)
                if not self._has(version):
                    self._refreshing = self._under_way() or asyncio.create_task(
                        self.refresh(beside_build=bool(self._build.read()))
                    )
                    await asyncio.shield(self._refreshing)
        if self._latest is None:
            raise EmptyLibraryError(has_tunes=await self._catalogue.has_tunes())
        return self._latest

    async def exact(self) -> Snapshot | None:
        """With every track, however long that takes. None when there are none."""
        if not self._has((await self._catalogue.state()).version):
            await self.refresh(beside_build=False)
        return self._latest

    async def refresh(self, *, beside_build: bool) -> None:
        """Encode the tracks that are new, and drop those that are gone."""
        async with self._one_at_a_time:
            contents = await self._catalogue.contents()
            encoder, version = contents.encoder, contents.state.version
            if not contents.entries:
                self._latest = None
                return
            entries = {entry.track.id: entry for entry in contents.entries}
            wanted = {key: Content(entry.sha256, entry.track.seconds) for key, entry in entries.items()}
            encoded = await self._track_encoder.load(wanted, encoder, version, beside_build=beside_build)
            self._latest, self._refreshed = Snapshot(version, encoder, entries, encoded), time.monotonic()

    async def publish(self, *, refit: bool) -> int:
        """For the writer: encode what is new, so that no search has to. Gives the number of recordings."""
        async with self._one_at_a_time:
            state, wanted = await self._catalogue.state(), await self._catalogue.inventory()
            encoder = previous = await self._catalogue.encoder()
            if refit and wanted:
                encoder = await self._threads.run(LibraryEncoder.fit, self._sample(sorted(wanted)))
            # The cache is saved first, so that other programs find it ready.
            await self._track_encoder.store(wanted, encoder, state.version, in_build=bool(self._build.read()))
            if encoder is not previous:
                await self._catalogue.adopt(encoder)
            await self._track_encoder.keep_only(
                encoder.generation if wanted else None, previous=previous.generation
            )
            return len(wanted)

    async def close(self) -> None:
        if self._refreshing:
            self._refreshing.cancel()
            await asyncio.gather(self._refreshing, return_exceptions=True)

    def _sample(self, ids: list[int]) -> Iterator[Spectrogram]:
        """The middles of tracks from all over the library."""
        for track_id in ids[:: -(-len(ids) // _FITTED_TRACKS)]:
            whole = self._catalogue.spectrogram_blocking(track_id)
            if not len(whole):  # Only the writer removes tracks.
                raise self._catalogue.damaged(f"track {track_id} has no spectrogram")
            yield whole[max(0, len(whole) - _FITTED_FRAMES) // 2 :][:_FITTED_FRAMES]

    def _has(self, version: int) -> bool:
        return self._latest is not None and self._latest.version == version and self._latest.is_whole

    def _under_way(self) -> asyncio.Task[None] | None:
        return self._refreshing if self._refreshing and not self._refreshing.done() else None
