"""Every query on the database, which is the library's only source of truth. A change is one transaction."""

import os
from collections.abc import AsyncIterator, Callable, Iterable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, TypeVar

from sqlalchemy import (
    ColumnElement,
    LargeBinary,
    Select,
    Table,
    delete,
    exists,
    insert,
    select,
    type_coerce,
    update,
)
from sqlalchemy.ext.asyncio import AsyncConnection

from gigprint.core.arrays import Floats
from gigprint.core.audio.midi import END
from gigprint.core.dsp.envelopes import Envelopes
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.errors import AudioError, Fault
from gigprint.core.features.statistics import RECIPE
from gigprint.core.features.vector import parted
from gigprint.core.genre.model import GenreModel
from gigprint.core.hashprint.library_encoder import LibraryEncoder, shipped_encoder
from gigprint.index import npz
from gigprint.index.errors import StorageError
from gigprint.index.results import Track
from gigprint.index.storage.databases.base import DamagedError, Database
from gigprint.index.storage.records import (
    Addition,
    Change,
    Content,
    Contents,
    Entry,
    File,
    Relocation,
    Removal,
    Stamp,
    State,
    TuneAddition,
    Upgrade,
)
from gigprint.index.storage.schema import (
    embeddings,
    envelopes,
    folders,
    models,
    profiles,
    spectrograms,
    state,
    tracks,
    tunes,
)

_Value = TypeVar("_Value")
_IDS_PER_QUERY = 10_000  # The databases take about 32,000 parameters.
_IS_RECORDING = ~exists().where(tunes.c.track_id == tracks.c.id).correlate(tracks)


class Catalogue:
    def __init__(self, database: Database) -> None:
        self._database = database

    def check_path(self, path: Path) -> None:
        if len(os.fsencode(path)) > (longest := self._database.longest_path_bytes):
            raise AudioError(Fault.UNREADABLE, f"its path is longer than the database's {longest:,} bytes")

    def damaged(self, what: str) -> StorageError:
        return self._database.damaged(what)

    async def state(self) -> State:
        async with self._database.reading() as connection:
            return await _state(connection)

    async def entries(self) -> list[Entry]:
        return await self._entries_where()

    async def tracks(self) -> list[Track]:
        return [entry.track for entry in await self.entries()]

    async def entry(self, target: int | Path) -> Entry | None:
        """By its id, or by the path of its whole file as that is stored."""
        if isinstance(target, int) and not 0 <= target < 2**31:
            return None
        column = tracks.c.id if isinstance(target, int) else tracks.c.path
        return next(iter(await self._entries_where(column == target)), None)

    async def inventory(self, *, with_tunes: bool = False) -> dict[int, Content]:
        """Of the recordings."""
        async with self._database.reading() as connection:
            every = select(tracks.c.id, tracks.c.sha256, tracks.c.seconds)
            rows = await connection.execute(every if with_tunes else every.where(_IS_RECORDING))
            return {track_id: Content(sha256, seconds) for track_id, sha256, seconds in rows.all()}

    async def encoder(self) -> LibraryEncoder:
        async with self._database.reading() as connection:
            return await _encoder(connection)

    async def contents(self) -> Contents:
        async with self._database.reading() as connection:
            await self._database.check_format(connection)
            return Contents(
                await _state(connection),
                await _entries(connection, _IS_RECORDING),
                await _encoder(connection),
            )

    async def holds(self, track: Track) -> bool:
        """Not by id alone: after a restore, an old answer's id may belong to another track."""
        async with self._database.reading() as connection:
            return bool(
                await connection.scalar(select(tracks.c.seconds).filter_by(id=track.id)) == track.seconds
            )

    async def spectrogram(self, track_id: int) -> Spectrogram | None:
        async with self._database.reading() as connection:
            levels = await connection.scalar(select(spectrograms.c.levels).filter_by(track_id=track_id))
            return None if levels is None else _parse(Spectrogram.from_bytes, levels, f"track {track_id}")

    def spectrogram_blocking(self, track_id: int) -> Spectrogram:
        """For a thread. A track that was removed meanwhile has no frames."""
        with self._database.blocking(writing=False) as connection:
            levels = connection.scalar(select(spectrograms.c.levels).filter_by(track_id=track_id))
            return _parse(Spectrogram.from_bytes, levels or b"", f"track {track_id}")

    async def notes(self, track_id: int) -> Floats | None:
        async with self._database.reading() as connection:
            notes = await connection.scalar(select(tunes.c.notes).filter_by(track_id=track_id))
            return None if notes is None else _parse(npz.load_notes, notes, f"track {track_id}")

    async def has_tunes(self) -> bool:
        async with self._database.reading() as connection:
            return await connection.scalar(select(tunes.c.track_id).limit(1)) is not None

    async def sound(self, track_id: int) -> Sound | None:
        spectrogram = await self.spectrogram(track_id)
        async with self._database.reading() as connection:
            levels = await connection.scalar(select(envelopes.c.levels).filter_by(track_id=track_id))
            stored = None if levels is None else _parse(Envelopes.from_bytes, levels, f"track {track_id}")
        return None if spectrogram is None else Sound(spectrogram, stored)

    async def profiles(self, ids: Sequence[int]) -> dict[int, Floats]:
        """Those of today's recipe."""
        query = select(profiles.c.track_id, profiles.c.statistics).filter_by(recipe=RECIPE)
        return await self._by_track(query, ids, npz.load_profile)

    async def embeddings(self, ids: Sequence[int]) -> dict[int, Floats]:
        return await self._by_track(select(embeddings), ids, npz.load_embedding)

    async def genre_model(self) -> GenreModel | None:
        async with self._database.reading() as connection:
            stored = await _model(connection, "genres")
            return _parse(npz.load_genre_model, stored, "the genre model") if stored else None

    async def set_genre_model(self, model: GenreModel | None) -> bool:
        """Tells whether there was one before."""
        async with self._writing() as connection:
            before = await connection.execute(delete(models).filter_by(name="genres"))
            if model:
                await _store_model(connection, "genres", npz.dump_genre_model(model))
            await _advance(connection)
            return before.rowcount > 0

    async def without_profile(self) -> set[int]:
        async with self._database.reading() as connection:
            profiled = select(profiles.c.track_id).filter_by(recipe=RECIPE)
            return set(
                await connection.scalars(
                    select(tracks.c.id).where(tracks.c.id.not_in(profiled), _IS_RECORDING)
                )
            )

    async def folders(self) -> list[Path]:
        async with self._database.reading() as connection:
            return sorted(await connection.scalars(select(folders.c.path)))

    async def folders_without_tracks(self) -> list[Path]:
        """By the paths as they are stored, whatever links they hold."""
        async with self._database.reading() as connection:
            empty = []
            for folder in await connection.scalars(select(folders.c.path)):
                prefix = os.fsencode(os.path.join(folder, ""))  # noqa: PTH118  # With its closing separator.
                path, beyond = type_coerce(tracks.c.path, LargeBinary), prefix[:-1] + bytes([prefix[-1] + 1])
                if not await connection.scalar(select(exists().where(path >= prefix, path < beyond))):
                    empty.append(folder)
            return empty

    async def remember_folder(self, path: Path) -> None:
        async with self._writing() as connection:
            if await connection.scalar(select(folders.c.path).filter_by(path=path)) is None:
                await connection.execute(insert(folders).values(path=path))

    async def forget_folders(self, paths: Iterable[Path]) -> None:
        async with self._writing() as connection:
            await connection.execute(delete(folders).where(folders.c.path.in_(paths)))

    async def apply(self, changes: Iterable[Change]) -> None:
        async with self._writing() as connection:
            for change in changes:
                match change:
                    case Addition(file, sound, features):
                        track_id = await _insert(connection, file, sound.seconds)
                        row = insert(spectrograms).values(
                            track_id=track_id, levels=sound.spectrogram.to_bytes()
                        )
                        await connection.execute(row)
                        await _describe(connection, track_id, sound.envelopes, features)
                    case TuneAddition(file, notes):
                        track_id = await _insert(connection, file, float(notes[-1, END]))
                        await connection.execute(
                            insert(tunes).values(track_id=track_id, notes=npz.dump_floats(notes))
                        )
                    case Upgrade(track, levels, features):
                        await _describe(connection, track.id, levels, features)
                    case Removal(track):
                        await connection.execute(delete(tracks).filter_by(id=track.id))
                        if track.start_seconds is not None:
                            await _mark_for_rereading(connection, track.path)
                    case Relocation(track, file):
                        await connection.execute(update(tracks).filter_by(id=track.id).values(_columns(file)))
            await _advance(connection)
            if await connection.scalar(select(tracks.c.id).where(_IS_RECORDING).limit(1)) is None:
                await connection.execute(delete(models).filter_by(name="filters"))

    async def set_link(self, track_ids: Iterable[int], link: str) -> None:
        async with self._writing() as connection:
            for track_id in track_ids:
                await connection.execute(update(tracks).filter_by(id=track_id).values(link=link))
            await _advance(connection)

    async def adopt(self, encoder: LibraryEncoder) -> None:
        async with self._writing() as connection:
            await _store_model(connection, "filters", npz.dump_encoder(encoder))
            await _advance(connection)

    async def _by_track(
        self, query: Select[Any, Any], ids: Sequence[int], load: Callable[[bytes], Floats]
    ) -> dict[int, Floats]:
        found: dict[int, Floats] = {}
        async with self._database.reading() as connection:
            for start in range(0, len(ids), _IDS_PER_QUERY):
                some = query.selected_columns.track_id.in_(ids[start : start + _IDS_PER_QUERY])
                rows = await connection.execute(query.where(some))
                found |= {key: _parse(load, stored, f"track {key}") for key, stored in rows}
        return found

    async def _entries_where(self, *conditions: ColumnElement[bool]) -> list[Entry]:
        async with self._database.reading() as connection:
            return await _entries(connection, *conditions)

    @asynccontextmanager
    async def _writing(self) -> AsyncIterator[AsyncConnection]:
        async with self._database.writing() as connection:
            await self._database.check_format(connection)
            yield connection


async def _state(connection: AsyncConnection) -> State:
    if (row := (await connection.execute(select(state))).first()) is None:
        raise DamagedError("its state is missing")
    return State(row.version)


async def _advance(connection: AsyncConnection) -> None:
    await connection.execute(update(state).values(version=state.c.version + 1))


async def _entries(connection: AsyncConnection, *conditions: ColumnElement[bool]) -> list[Entry]:
    query = select(tracks, embeddings.c.track_id, ~_IS_RECORDING).outerjoin(embeddings).where(*conditions)
    rows = (await connection.execute(query.order_by(tracks.c.id))).all()
    return [_entry(row) for row in rows]


def _entry(row: Sequence[Any]) -> Entry:
    key, place, title, artist, seconds, size, modified_ns, sha256, genre, album, naming, link = row[:-2]
    embedded, is_tune = row[-2:]
    path, _, start = str(place).partition("\0")
    track = Track(
        id=key,
        path=Path(path) if start else place,
        title=title,
        artist=artist,
        seconds=seconds,
        genre=genre,
        album=album,
        start_seconds=_parse(float, start.encode(), f"track {key}") if start else None,
        link=link,
        is_tune=bool(is_tune),
    )
    return Entry(track, Stamp(size, modified_ns), sha256, embedded is not None or track.is_tune, naming)


async def _encoder(connection: AsyncConnection) -> LibraryEncoder:
    filters = await _model(connection, "filters")
    return _parse(npz.load_encoder, filters, "the filters") if filters else shipped_encoder()


async def _insert(connection: AsyncConnection, file: File, seconds: float) -> int:
    row = insert(tracks).values(seconds=seconds, **_columns(file))
    track_id: int = (await connection.execute(row.returning(tracks.c.id))).scalar_one()
    return track_id


async def _mark_for_rereading(connection: AsyncConnection, file: Path) -> None:
    """So that the next build brings back a removed song, as it does a removed file."""
    place, name = type_coerce(tracks.c.path, LargeBinary), os.fsencode(file)
    await connection.execute(update(tracks).where(place > name, place < name + b"\1").values(naming=""))


async def _describe(
    connection: AsyncConnection, track_id: int, levels: Envelopes | None, features: Floats
) -> None:
    """What is not given stays as it is."""

    async def put(table: Table, **values: object) -> None:
        await connection.execute(delete(table).filter_by(track_id=track_id))
        await connection.execute(insert(table).values(track_id=track_id, **values))

    profile, embedding = parted(features)
    await put(profiles, recipe=RECIPE, statistics=npz.dump_floats(profile))
    if levels:
        await put(envelopes, levels=levels.to_bytes())
    if embedding is not None:
        await put(embeddings, vector=npz.dump_floats(embedding))


def _columns(file: File) -> dict[str, object]:
    place = file.path if file.start_seconds is None else Path(f"{file.path}\0{float(file.start_seconds)}")
    return {
        "path": place,
        "sha256": file.sha256,
        "naming": file.naming,
        **vars(file.stamp),
        **vars(file.tags),
    }


def _parse(load: Callable[[bytes], _Value], stored: bytes, what: str) -> _Value:
    """SQLite checks its own structure, but not the bytes that it holds."""
    try:
        return load(stored)
    except MemoryError:
        raise
    except Exception as error:  # A damaged archive fails in a dozen ways.
        raise DamagedError(f"{what} cannot be read") from error


async def _model(connection: AsyncConnection, name: str) -> bytes | None:
    arrays: bytes | None = await connection.scalar(select(models.c.arrays).filter_by(name=name))
    return arrays


async def _store_model(connection: AsyncConnection, name: str, arrays: bytes) -> None:
    await connection.execute(delete(models).filter_by(name=name))
    await connection.execute(insert(models).values(name=name, arrays=arrays))
