"""The library as the command line, the bot and other programs use it."""

import asyncio
import os
from collections.abc import AsyncGenerator, AsyncIterator, Iterable, Sequence
from contextlib import aclosing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Self

from gigprint.core.audio.mojibake import code_page_named
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.dsp.sound import Sound
from gigprint.core.limits import DEFAULT_LIMITS, Limits
from gigprint.core.matching.significance import MOST_CANDIDATES
from gigprint.core.notation.harmony import Harmony
from gigprint.core.similarity.aspects import Aspect
from gigprint.index.cache.encoding import TrackEncoder
from gigprint.index.cache.features import FeatureCache, TrackFeatures
from gigprint.index.cache.folder import Cache
from gigprint.index.cache.progress import BuildStatusFile
from gigprint.index.cache.snapshots import Snapshots
from gigprint.index.chords.tracks import TrackChords
from gigprint.index.decoders.live import LiveSource, OnDrop, live_spectrogram
from gigprint.index.decoders.pool import Decoders, Source
from gigprint.index.duplicates.report import Duplicates
from gigprint.index.duplicates.results import Copy, DuplicateGroup
from gigprint.index.errors import EmptyLibraryError, NotFoundError, StorageError
from gigprint.index.files.outputs import checked_output
from gigprint.index.files.paths import (
    AnyPath,
    in_order,
    named,
    path_or_bytes,
)
from gigprint.index.files.presence import with_real_file
from gigprint.index.genres.results import is_of_genre
from gigprint.index.genres.service import Genres
from gigprint.index.identifier import Identifier, Question
from gigprint.index.ingest.build import Progress
from gigprint.index.ingest.service import Ingest
from gigprint.index.melodies.cache import MelodyCache
from gigprint.index.plots.figures import draw_match, draw_melody_match, picture_path
from gigprint.index.plots.library_map import MAP_SUFFIXES, draw_library
from gigprint.index.results import (
    MOST_NEIGHBOURS,
    Identification,
    Info,
    Match,
    Neighbour,
    Projection,
    Report,
    SearchBy,
    Track,
)
from gigprint.index.search import artists, titles
from gigprint.index.setlists.live import recognitions
from gigprint.index.setlists.results import Recognition, SetList
from gigprint.index.setlists.search import setlist
from gigprint.index.shortlists import shingle_store_in
from gigprint.index.similar import SimilarTracks
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.databases.sqlite import size_of
from gigprint.index.storage.schema import LIBRARY
from gigprint.index.threads import Threads, usable_cores

SEARCH_BUDGET_SECONDS = 5.0
WRITER_WAIT_SECONDS = 10.0


class Library:
    """The music that gigprint knows, kept in the folder `data`. Use it with `async with`.

    Any number of programs may search one library while one of them changes it. A second writer
    waits for `wait_seconds`, then raises `LibraryBusyError`. With a `database_url` the library is
    kept in PostgreSQL, and the folder holds only a cache. `code_page` names that of old tags
    and cue sheets, such as "cp1251", for a collection in which it is not detected rightly.
    """

    def __init__(
        self,
        data: AnyPath,
        *,
        wait_seconds: float = WRITER_WAIT_SECONDS,
        database_url: str | None = None,
        code_page: str | None = None,
    ) -> None:
        self.data = Path(os.path.expanduser(named(data))).absolute()  # noqa: PTH111  # `Path` raises on ~nobody.
        self._database = database_for(self.data, LIBRARY, database_url)
        self._catalogue = Catalogue(self._database)
        self._threads = Threads()
        track_encoder = TrackEncoder(
            self._catalogue, Cache(self.data / "cache"), self._threads, shingle_store_in(self._database)
        )
        self._build_status = BuildStatusFile(self.data / "cache")
        self._snapshots = Snapshots(self._catalogue, track_encoder, self._threads, self._build_status)
        self._features = FeatureCache(self._catalogue, self._snapshots, self._threads)
        self._similar = SimilarTracks(self._features, self._threads)
        self._melodies = MelodyCache(self._catalogue, self.data / "cache", self._threads)
        self._identifier = Identifier(self._catalogue, self._snapshots, self._melodies, self._threads)
        self._ingest = Ingest(
            self._database,
            self._catalogue,
            self._snapshots,
            self._melodies,
            self._threads,
            self._build_status,
            wait_seconds,
            self.data,
            code_page_named(code_page) if code_page else None,
        )
        self._track_chords = TrackChords(self._catalogue, self._threads, self.data / "cache" / "chords")
        self.genres = Genres(
            self.data, self._catalogue, self._features, self._threads, self.listen, self._features_of_files
        )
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
        await self._melodies.close()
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
        by: SearchBy | str | None = None,
    ) -> Identification:
        """Name the song in a file, given by its path or its bytes. A bad file raises `AudioError`.

        `earlier` takes the guesses for another clip of the same song: one that both clips point to
        gains. `exhaustive` scans every track, with no shortlist and no time budget. A lone voice or
        whistle is searched by melody and all else by sound, unless `by` says which.
        """
        if not 1 <= top <= MOST_CANDIDATES:
            raise ValueError(f"top must be from 1 to {MOST_CANDIDATES}, not {top}")
        question = Question(
            top=top,
            artist=artist,
            earlier=earlier,
            exhaustive=exhaustive,
            budget_seconds=budget_seconds,
            by=None if by is None else SearchBy(by),
        )
        found = await self._identifier.identify(partial(self.listen, source, limits=limits), question)
        return replace(found, matches=await asyncio.to_thread(tuple, map(with_real_file, found.matches)))

    async def plot_match(self, source: Source, identification: Identification, picture: AnyPath) -> None:
        """Draw a clip beside the passage of its best match, and how far that match leads."""
        target = picture_path(picture)
        if not identification.matches:
            raise NotFoundError("There is no match to draw.")
        sound, track = await self.listen(source), identification.matches[0].track
        if identification.by == SearchBy.MELODY:
            melodies = (await self._melodies.current()).melodies
            return await self._threads.run(draw_melody_match, sound, melodies, identification, target)
        snapshot = await self._snapshots.current()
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
        snapshot, among = await self._identifier.recordings(artist)
        sound = await self.listen(source, limits=limits)
        return await setlist(sound.spectrogram, snapshot, self._threads, among=among, progress=progress)

    async def follow(
        self, source: LiveSource, *, artist: str | None = None, on_drop: OnDrop | None = None
    ) -> AsyncGenerator[Recognition, None]:
        """Yield each song of a live source once, as it is recognised. It opens whatever URL it is given.

        A stream or a microphone that drops is opened again. One that never gave sound raises `AudioError`.
        """
        await self._identifier.recordings(artist)
        async with aclosing(live_spectrogram(source, on_drop)) as stream:
            async for song in recognitions(
                stream, lambda: self._identifier.recordings(artist), self._threads
            ):
                yield song

    async def similar(
        self, source: Source | int, *, top: int = 10, by: Aspect | str | None = None
    ) -> list[Neighbour]:
        """The tracks that sound most like a file or a track, but for that song and its copies.

        A track is given by its id or its path, and its file need not exist.
        """
        if not 1 <= top <= MOST_NEIGHBOURS:
            raise ValueError(f"top must be from 1 to {MOST_NEIGHBOURS}, not {top}")
        aspect = None if by is None else Aspect(by)
        if isinstance(source, int) and (entry := await self._catalogue.entry(source)) and entry.track.is_tune:
            raise NotFoundError(f"{entry.track.name} is a written tune, and has no sound to compare.")
        return await self._similar.around(source, self.listen, top=top, by=aspect)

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
        return await self._threads.run(estimate_harmony, source)

    def read_chords_ahead(self) -> AsyncIterator[Track]:
        """Save the chords of each song that lacks them in the cache, one song for each step of the loop."""
        return self._track_chords.read_ahead()

    async def draw_map(self, picture: AnyPath, *, projection: Projection | str = Projection.TSNE) -> None:
        """Draw the tracks as dots coloured by genre, in an image or a page of HTML."""
        target, track_features = checked_output(picture, MAP_SUFFIXES), await self._features.current()
        genres = {track.id: genre for track, genre in (await self.genres.by_track()).items()}
        await self._threads.run(draw_library, track_features, genres, Projection(projection.lower()), target)

    async def duplicates(self) -> list[DuplicateGroup]:
        """The groups of tracks that are one recording, with the most space to win first."""
        return await (await self._duplicates()).groups()

    async def copies_of(self, source: Source, *, limits: Limits = DEFAULT_LIMITS) -> list[Copy]:
        """The tracks that are the same recording as a file, which is not added."""
        duplicates, sound = await self._duplicates(), await self.listen(source, limits=limits)
        return await duplicates.copies_of(sound, None if isinstance(source, Sound) else path_or_bytes(source))

    async def warm_up(self) -> None:
        """Load the index, compile the kernels and start a decoder, so that the first search is quick."""
        from gigprint.core.warm_up import (  # With the codecs, which are slow to import.
            compile_kernels,
            sample_clip,
        )

        await self._threads.run(compile_kernels)
        await self.identify(await self._threads.run(sample_clip), budget_seconds=0)
        self._melodies.prepare()
        with suppress(EmptyLibraryError):  # It may hold only tunes.
            await self._features.current()

    async def build(
        self, folder: AnyPath, *, prune: bool = False, progress: Progress | None = None
    ) -> Report:
        """Index the music under `folder`. Only `prune` removes the tracks whose files are gone.

        A folder without music raises `NotFoundError` and changes nothing: it may be unmounted.
        """
        return await self._ingest.build(folder, prune=prune, progress=progress)

    async def add(self, *paths: AnyPath, if_new: bool = False, progress: Progress | None = None) -> Report:
        """Index files, and the music in any folders among them. `if_new` leaves out copies."""
        return await self._ingest.add(paths, if_new=if_new, progress=progress)

    async def remove(self, *targets: int | AnyPath) -> list[Track]:
        """Forget tracks by id, file or folder. No file is deleted, and none needs to exist.

        If a target names no track, `NotFoundError` is raised and nothing is removed.
        """
        return await self._ingest.remove(targets)

    async def set_link(self, target: int | AnyPath, link: str) -> None:
        """Give the tracks that an id or a path names a web address. It is shown, and never opened."""
        await self._ingest.set_link(target, link)

    async def refit(self) -> None:
        """Fit the filters to this library's stored spectrograms, and re-encode every track."""
        await self._ingest.refit()

    async def tracks(
        self, *, artist: str | None = None, genre: str | None = None, search: str | None = None
    ) -> list[Track]:
        """The tracks, by artist and title. `genre` goes by the tag, or else by the best guess.

        `search` takes words of the title and the artist, forgives typing errors, and puts the best first.
        """
        tracks = await self._catalogue.tracks()
        if artist is not None:
            chosen = artists.tracks_by(artist, tracks)
            tracks = [track for track in tracks if track.id in chosen]
        if genre is not None:
            genres = zip(tracks, await self.genres.of(*tracks), strict=True)
            tracks = [track for track, names in genres if names and is_of_genre(names[0], genre)]
        tracks = in_order(tracks)
        return tracks if search is None else await asyncio.to_thread(titles.tracks_named, search, tracks)

    async def find_artist(self, name: str) -> str:
        """The spelling under which `artist=` finds whom `name` means, typing errors and all."""
        return await asyncio.to_thread(artists.meant_by, name, await self.tracks())

    async def version(self) -> int:
        """A number that rises with every change, by any program."""
        return (await self._catalogue.state()).version

    async def info(self) -> Info:
        tracks = await self.tracks()
        has_recordings = not all(track.is_tune for track in tracks)
        return Info(
            data=self.data,
            tracks=len(tracks),
            artists=len({name.casefold() for track in tracks for name in artists.tagged(track)}),
            seconds=sum(track.seconds for track in tracks),
            size_bytes=await self._database.size_bytes() + size_of(self.data.glob("cache/**/*.*")),
            folders=tuple(await self._catalogue.folders()),
            generation=(await self._catalogue.encoder()).generation if has_recordings else None,
            database=self._database.name,
            building=self._build_status.read(),
        )

    async def _duplicates(self) -> Duplicates:
        if (snapshot := await self._snapshots.exact()) is None:
            raise EmptyLibraryError(has_tunes=await self._catalogue.has_tunes())
        return Duplicates(snapshot, self._catalogue, self._decoders, self._threads)

    async def _features_of_files(
        self, scratch: str, files: Iterable[Path], progress: Progress | None
    ) -> tuple[TrackFeatures | None, Report]:
        """A library of their own gives the files their tags, feature vectors and copies."""
        async with Library(scratch) as library:
            report = await library.add(*files, progress=progress)
            return await library._features.current() if report.added else None, report
