"""The library as the command line, the bot and other programs use it."""

import asyncio
import os
from collections.abc import AsyncIterator, Sequence
from collections.abc import Set as AbstractSet
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Self

from core.chords.harmony import Harmony
from core.chords.reading import read_harmony
from core.decision import MOST_CANDIDATES
from core.limits import DEFAULT_LIMITS, Limits
from core.similarity.aspects import Aspect
from core.sound import Sound
from index import artists, search
from index.building import Build, Progress
from index.cache.coding import Coder
from index.cache.folder import Cache
from index.catalogue import Catalogue
from index.chords.tracks import TrackChords
from index.cores import Threads, usable_cores
from index.databases import database_for
from index.databases.sqlite import size_of
from index.decoders import Decoders
from index.descriptions import Descriptions
from index.duplicates.newcomers import Newcomers
from index.duplicates.reporting import Duplicates
from index.duplicates.results import Copy, DuplicateGroup
from index.errors import EmptyLibraryError, NotFoundError, StorageError
from index.genres.results import is_of_genre
from index.genres.service import Genres
from index.mapping import MAP_SUFFIXES, draw_library
from index.outputs import checked_output
from index.plotting import draw_match, picture_path
from index.results import MOST_NEIGHBOURS, Identification, Info, Match, Neighbour, Projection, Report, Track
from index.schema import LIBRARY
from index.setlists.following import setlist
from index.setlists.results import SetList
from index.shortlists import key_store_in
from index.similar import Neighbourhood
from index.snapshots import Snapshot, Snapshots
from index.targets import AnyPath, expand, gone_from, in_order, music_in, named, path_or_bytes, tracks_meant
from index.walking import location
from index.writing import Writer

SEARCH_BUDGET_SECONDS = 5.0
WRITER_WAIT_SECONDS = 10.0

Source = AnyPath | bytes | Sound


class Library:
    """The music that gigprint knows, kept in the folder `data`. Use it with `async with`.

    Any number of programs may search one library while one of them changes it. A second writer
    waits for `wait_seconds`, then raises `LibraryBusyError`. With a `database_url` the library is
    kept in PostgreSQL, and the folder holds only a cache.
    """

    def __init__(
        self, data: AnyPath, *, wait_seconds: float = WRITER_WAIT_SECONDS, database_url: str | None = None
    ) -> None:
        self.data = Path(os.path.expanduser(named(data))).absolute()  # noqa: PTH111  # `Path` raises on ~nobody.
        self._wait_seconds = wait_seconds
        self._database = database_for(self.data, LIBRARY, database_url)
        self._catalogue = Catalogue(self._database)
        self._threads = Threads()
        coder = Coder(
            self._catalogue, Cache(self.data / "cache"), self._threads, key_store_in(self._database)
        )
        self._snapshots = Snapshots(self._catalogue, coder, self._threads)
        self._descriptions = Descriptions(self._catalogue, self._snapshots, self._threads)
        self._neighbourhood: Neighbourhood | None = None
        self._track_chords = TrackChords(self._catalogue, self._threads)
        self.genres = Genres(self, self._catalogue, self._descriptions, self._threads)
        # More than the cores, so that a long file shares one with short files and does not block them.
        self._decoders = Decoders(usable_cores() + 2)

    async def __aenter__(self) -> Self:
        try:
            self.data.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise StorageError(f"Cannot use {self.data} as the data folder: {error.strerror}.") from error
        try:
            await self._database.open()
        except BaseException:
            await self._database.aclose()
            raise
        return self

    async def __aexit__(self, *_exception: object) -> None:
        await self._snapshots.close()
        await self._decoders.aclose()
        await self._database.aclose()
        self._threads.close()

    async def listen(self, source: Source, *, limits: Limits = DEFAULT_LIMITS) -> Sound:
        """Decode a file once, to ask several things about it. A bad file raises `AudioError`."""
        return (
            source if isinstance(source, Sound) else await self._decoders.clip(path_or_bytes(source), limits)
        )

    async def identify(
        self,
        source: Source,
        *,
        top: int = 5,
        artist: str | None = None,
        earlier: Sequence[Match] = (),
        exhaustive: bool = False,
        budget_seconds: float = SEARCH_BUDGET_SECONDS,
        limits: Limits = DEFAULT_LIMITS,
    ) -> Identification:
        """Name the song in a file, given by its path or its bytes. A bad file raises `AudioError`.

        `earlier` takes the guesses for another clip of the same song: one that both clips point to
        gains. `exhaustive` scans every track, with no shortlist and no time budget.
        """
        if not 1 <= top <= MOST_CANDIDATES:
            raise ValueError(f"top must be from 1 to {MOST_CANDIDATES}, not {top}")
        snapshot, among = await self._searched(artist)
        sound = await self.listen(source, limits=limits)
        return await self._threads.run(
            search.identify,
            sound.spectrogram,
            snapshot,
            among=among,
            top=top,
            exhaustive=exhaustive,
            budget_seconds=budget_seconds,
            earlier=earlier,
        )

    async def plot_match(self, source: Source, identification: Identification, picture: AnyPath) -> None:
        """Draw a clip beside the passage of its best match, and how far that match leads."""
        target = picture_path(picture)
        sound, snapshot = await self.listen(source), await self._snapshots.current()
        track = identification.matches[0].track
        if (stored := await self._catalogue.spectrogram(track.id)) is None:
            raise NotFoundError(f"{track.name} is no longer in the library.")
        await self._threads.run(
            draw_match, sound.spectrogram, stored, snapshot.encoder, identification, target
        )

    async def setlist(
        self,
        source: Source,
        *,
        artist: str | None = None,
        limits: Limits = DEFAULT_LIMITS,
        progress: Progress | None = None,
    ) -> SetList:
        """The songs in a long recording, in order and with their times."""
        snapshot, among = await self._searched(artist)
        sound = await self.listen(source, limits=limits)
        return await setlist(sound.spectrogram, snapshot, self._threads, among=among, progress=progress)

    async def similar(
        self, source: Source | int, *, top: int = 10, by: Aspect | str | None = None
    ) -> list[Neighbour]:
        """The tracks that sound most like a file or a track, but for that song and its copies.

        A track is given by its id or its path, and its file need not exist.
        """
        if not 1 <= top <= MOST_NEIGHBOURS:
            raise ValueError(f"top must be from 1 to {MOST_NEIGHBOURS}, not {top}")
        aspect = None if by is None else Aspect(by)
        described = await self._descriptions.current()
        if self._neighbourhood is None or self._neighbourhood.snapshot is not described.snapshot:
            self._neighbourhood = Neighbourhood(described)
        neighbourhood = self._neighbourhood
        known = (
            None
            if isinstance(source, bytes | Sound)
            else await asyncio.to_thread(neighbourhood.track_at, source)
        )
        if known is not None:
            return await self._threads.run(neighbourhood.around_track, known, top=top, by=aspect)
        if isinstance(source, int):
            raise NotFoundError(f"The library has no track {source}. See them all with: gigprint index list")
        return await self._threads.run(
            neighbourhood.around_sound, await self.listen(source), top=top, by=aspect
        )

    async def chords(self, source: Source | Track | Match, *, limits: Limits = DEFAULT_LIMITS) -> Harmony:
        """The chords, key and tempo of a file or a track, whose own file need not exist.

        For a `Match` they are those of its whole track, in the key and tempo of the clip.
        """
        if isinstance(source, Match):
            return await self._track_chords.as_played(source)
        if isinstance(source, Track):
            return await self._track_chords.of_track(source)
        if not isinstance(source, Sound):
            source = await self._decoders.any_sound(path_or_bytes(source), limits)
        return await self._threads.run(read_harmony, source)

    async def draw_map(self, picture: AnyPath, *, projection: Projection | str = Projection.TSNE) -> None:
        """Draw the tracks as dots coloured by genre, in an image or a page of HTML."""
        target, described = checked_output(picture, MAP_SUFFIXES), await self._descriptions.current()
        genres = {track.id: genre for track, genre in (await self.genres.by_track()).items()}
        await self._threads.run(draw_library, described, genres, Projection(projection.lower()), target)

    async def duplicates(self) -> list[DuplicateGroup]:
        """The groups of tracks that are one recording, with the most space to win first."""
        return await (await self._duplicates()).groups()

    async def copies_of(self, source: Source, *, limits: Limits = DEFAULT_LIMITS) -> list[Copy]:
        """The tracks that are the same recording as a file, which is not added."""
        duplicates, sound = await self._duplicates(), await self.listen(source, limits=limits)
        return await duplicates.copies_of(sound, None if isinstance(source, Sound) else path_or_bytes(source))

    async def warm_up(self) -> None:
        """Load the index, compile the kernels and start a decoder, so that the first search is quick."""
        from core.warming import compile_kernels, sample_note  # With the codecs, which are slow to import.

        await self._threads.run(compile_kernels)
        await self.identify(await self._threads.run(sample_note), budget_seconds=0)
        await self._descriptions.current()

    async def build(
        self, folder: AnyPath, *, prune: bool = False, progress: Progress | None = None
    ) -> Report:
        """Index the music under `folder`. Only `prune` removes the tracks whose files are gone.

        A folder without music raises `NotFoundError` and changes nothing: it may be unmounted.
        """
        root = location(named(folder))
        async with self._writer() as writer:
            found = await asyncio.to_thread(music_in, root)
            await self._catalogue.remember_folder(root)
            report = await Build(await self._catalogue.entries(), writer).run(
                found, asked_for=set(), progress=progress
            )
            await writer.flush()
            gone = await asyncio.to_thread(gone_from, root, await self.tracks())
            if prune:
                await writer.remove(gone)
            (report.pruned if prune else report.missing).extend(track.path for track in gone)
            await writer.finish()
        return report

    async def add(self, *paths: AnyPath, if_new: bool = False, progress: Progress | None = None) -> Report:
        """Index files, and the music in any folders among them. `if_new` leaves out copies."""
        given = [location(named(path)) for path in paths]
        async with self._writer() as writer:
            found = await asyncio.to_thread(expand, given)
            newcomers = Newcomers(await self._snapshots.exact(), self._threads) if if_new else None
            report = await Build(await self._catalogue.entries(), writer, newcomers).run(
                found, asked_for=set(given), progress=progress
            )
            await writer.finish()
        return report

    async def remove(self, *targets: int | AnyPath) -> list[Track]:
        """Forget tracks by id, file or folder. No file is deleted, and none needs to exist.

        If a target names no track, `NotFoundError` is raised and nothing is removed.
        """
        async with self._writer() as writer:
            removed = await tracks_meant(targets, self._catalogue)
            await writer.remove(removed)
            await writer.finish()
        return removed

    async def refit(self) -> None:
        """Learn the filters anew from the stored spectrograms, and recode every track."""
        async with self._writer() as writer:
            if not await self._catalogue.entries():
                raise EmptyLibraryError
            await writer.finish(refit=True)

    async def tracks(self, *, artist: str | None = None, genre: str | None = None) -> list[Track]:
        """The tracks, by artist and title. `genre` goes by the tag, or else by the best guess."""
        tracks = [entry.track for entry in await self._catalogue.entries()]
        if artist is not None:
            chosen = artists.tracks_by(artist, tracks)
            tracks = [track for track in tracks if track.id in chosen]
        if genre is not None:
            genres = zip(tracks, await self.genres.of(*tracks), strict=True)
            tracks = [track for track, names in genres if names and is_of_genre(names[0], genre)]
        return in_order(tracks)

    async def find_artist(self, name: str) -> str:
        """The spelling under which `artist=` finds whom `name` means, typing errors and all."""
        return await asyncio.to_thread(artists.meant_by, name, await self.tracks())

    async def version(self) -> int:
        """A number that rises with every change, by any program."""
        return (await self._catalogue.state()).version

    async def info(self) -> Info:
        tracks = await self.tracks()
        return Info(
            data=self.data,
            tracks=len(tracks),
            artists=len({track.artist.casefold() for track in tracks if track.artist}),
            seconds=sum(track.seconds for track in tracks),
            size_bytes=await self._database.size_bytes() + size_of(self.data.glob("cache/*")),
            folders=tuple(await self._catalogue.folders()),
            generation=(await self._catalogue.state()).generation,
            database=self._database.name,
        )

    async def _searched(self, artist: str | None) -> tuple[Snapshot, AbstractSet[int]]:
        snapshot = await self._snapshots.current()
        among: AbstractSet[int] = snapshot.coded.hashprints.keys()
        if artist is not None:
            among &= await self._threads.run(artists.tracks_by, artist, snapshot.tracks.values())
        if not among:
            raise EmptyLibraryError
        return snapshot, among

    async def _duplicates(self) -> Duplicates:
        if (snapshot := await self._snapshots.exact()) is None:
            raise EmptyLibraryError
        return Duplicates(snapshot, self._catalogue, self._decoders, self._threads)

    @asynccontextmanager
    async def _writer(self) -> AsyncIterator[Writer]:
        async with self._database.write_lock(wait_seconds=self._wait_seconds):
            yield Writer(self._catalogue, self._snapshots, self._threads)
