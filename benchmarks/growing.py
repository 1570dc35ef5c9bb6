"""Grow a library with distractors. What a folder holds already is used again."""

import hashlib
import os
import shutil
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import numpy as np
from sqlalchemy import insert

from benchmarks.distractors import TRACK_FRAMES, Distractors, spliced_hashprints
from gigprint.core.audio.tags import Tags
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.features.vector import feature_vector
from gigprint.index.cache.folder import Cache
from gigprint.index.cache.planning import FULL_SECONDS
from gigprint.index.cache.segment import Segment
from gigprint.index.library import Library
from gigprint.index.storage import schema
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases.sqlite import SqliteDatabase
from gigprint.index.storage.records import Addition, File, Stamp
from gigprint.index.threads import Threads, for_each, usable_cores

ARTIST = "Synthetic distractor"

_BATCH = 50
_SEGMENT_TRACKS = round(1.5 * FULL_SECONDS * FRAME_RATE / TRACK_FRAMES)  # As a long build leaves them.


async def grow(smaller: Path, data: Path, tracks: int, material: Path | None) -> None:
    """With tracks that are stored and encoded like any other."""
    if not data.exists():
        shutil.copytree(smaller, data)
    async with _catalogue(data) as (catalogue, _):
        entries = await catalogue.entries()
        music = [catalogue.spectrogram_blocking(e.track.id) for e in entries if e.track.artist != ARTIST]
        distractors, features = (
            Distractors(music, material),
            np.nan_to_num(feature_vector(Sound(music[0], None))),
        )
        for start in range(len(entries) - len(music), tracks - len(music), _BATCH):
            seeds = range(start, min(start + _BATCH, tracks - len(music)))
            await catalogue.apply(Addition(file_of(n), Sound(distractors[n], None), features) for n in seeds)
    async with Library(data) as library:
        await library.add()


async def grow_codes(smaller: Path, data: Path, tracks: int) -> None:
    """A library of names, hashprints and indexes alone. It can be searched by sound, and nothing else."""
    async with _catalogue(smaller) as (catalogue, _):
        entries, generation = await catalogue.entries(), (await catalogue.encoder()).generation
    segments = Cache(smaller / "cache").segments(generation)
    synthetic = {entry.track.id for entry in entries if entry.track.artist == ARTIST}
    sources = [
        s.packed.track(row) for s in segments for row, key in enumerate(s.contents) if key in synthetic
    ]
    first = 1 + max(key for segment in segments for key in segment.contents)
    ids = range(first, first + tracks - len(entries))

    if not data.exists():
        shutil.copytree(smaller / "cache", data / "cache", copy_function=os.link, ignore=_all_but_segments)
        rows = [
            _row(e.track.id, File(e.track.path, e.stamp, e.sha256, e.tags), e.track.seconds) for e in entries
        ]
        rows += [_row(key, file_of(key), TRACK_FRAMES / FRAME_RATE) for key in ids]
        async with _catalogue(data) as (_, database), database.writing() as connection:
            await connection.execute(insert(schema.tracks), rows)
    async with _catalogue(data) as (catalogue, _):
        contents = await catalogue.inventory()
    cache, threads = Cache(data / "cache"), Threads()
    missing = sorted(set(contents).difference(*(segment.contents for segment in cache.segments(generation))))

    def save(start: int) -> None:
        codes = {key: spliced_hashprints(key, sources) for key in missing[start : start + _SEGMENT_TRACKS]}
        cache.save(Segment.of(codes, contents, generation=generation, version=0, with_index=True))

    await for_each(
        range(0, len(missing), _SEGMENT_TRACKS), lambda n: threads.run(save, n), at_once=usable_cores()
    )
    threads.close()


def file_of(seed: int) -> File:
    name = f"distractor-{seed}"
    digest = hashlib.sha256(name.encode()).hexdigest()
    return File(Path("/distractors", name), Stamp(0, 0), digest, Tags(title=name, artist=ARTIST))


def _row(track_id: int, file: File, seconds: float) -> dict[str, object]:
    own = {"id": track_id, "path": file.path, "sha256": file.sha256, "seconds": seconds}
    return own | vars(file.stamp) | vars(file.tags)


def _all_but_segments(_folder: str, names: list[str]) -> list[str]:
    return [name for name in names if not name.endswith(".segment")]


@asynccontextmanager
async def _catalogue(data: Path) -> AsyncIterator[tuple[Catalogue, SqliteDatabase]]:
    database = SqliteDatabase(data, schema.LIBRARY)
    try:
        await database.open()
        yield Catalogue(database), database
    finally:
        await database.aclose()
