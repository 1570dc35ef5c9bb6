"""The shortlist in PostgreSQL: a table of shingles for each generation of filters, under pgvector's HNSW."""

import asyncio
import json
from collections.abc import Collection, Mapping
from contextlib import suppress

import numpy as np
from sqlalchemy import text

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.shingles import SHINGLE_SIZE, TRACK_HOP_FRAMES, track_shingles
from gigprint.index.errors import StorageError
from gigprint.index.shortlists.interface import Neighbours
from gigprint.index.storage.databases.postgres import PostgresDatabase

HNSW_LINKS, HNSW_EF_CONSTRUCTION, HNSW_EF_SEARCH = 12, 48, 16

_TRACKS_AT_ONCE = 16
_EXISTS = text("SELECT to_regclass(:name) IS NOT NULL")
# Without an iterative scan, shingles that are removed or left out would use up the search's breadth.
_SEARCH_SETTINGS = f"""
    SET LOCAL hnsw.ef_search = {HNSW_EF_SEARCH}; SET LOCAL hnsw.iterative_scan = relaxed_order;
    SET LOCAL enable_seqscan = off; SET LOCAL jit = off"""


class ShingleTables:
    def __init__(self, database: PostgresDatabase) -> None:
        self._database = database

    async def lacking(self, generation: str) -> set[int]:
        table = _table(generation)
        async with self._database.reading() as connection:
            is_indexed = await connection.scalar(_EXISTS, {"name": f"{table}_near"})
            return set(
                await connection.scalars(
                    text(_without_shingles(table) if is_indexed else "SELECT id FROM tracks")
                )
            )

    async def add(self, generation: str, tracks: Mapping[int, Hashprints]) -> None:
        """The index comes last: it is much quicker to make than to fill."""
        table, ids = _table(generation), list(tracks)
        await self._unless_there(
            table,
            f"""CREATE TABLE {table} (
                    track_id integer NOT NULL REFERENCES tracks ON DELETE CASCADE,
                    key halfvec({SHINGLE_SIZE}) NOT NULL,
                    number integer NOT NULL);
                CREATE INDEX ON {table} (track_id)""",
        )
        for start in range(0, len(ids), _TRACKS_AT_ONCE):
            await self._insert(table, {key: tracks[key] for key in ids[start : start + _TRACKS_AT_ONCE]})
        await self._unless_there(
            f"{table}_near",
            f"""CREATE INDEX {table}_near ON {table} USING hnsw (key halfvec_cosine_ops)
                WITH (m = {HNSW_LINKS}, ef_construction = {HNSW_EF_CONSTRUCTION})""",
        )

    async def keep_only(self, generations: Collection[str | None]) -> None:
        query = """SELECT tablename FROM pg_tables
                   WHERE schemaname = current_schema() AND tablename ~ '^keys_[0-9a-f]+$'"""
        async with self._database.reading() as connection:
            tables = set(await connection.scalars(text(query)))
        for table in tables - {_table(generation) for generation in generations if generation}:
            # Every search would queue behind a drop that waits for a backup. The next change tries again.
            with suppress(StorageError):
                async with self._database.apart() as connection:
                    await connection.exec_driver_sql("SET LOCAL lock_timeout = '100ms'")
                    await connection.exec_driver_sql(self._database.turn_at("keys"))
                    await connection.exec_driver_sql(f"DROP TABLE IF EXISTS {table}")

    def shortlist(self, generation: str, among: Collection[int]) -> "ShingleTable":
        return ShingleTable(self._database, _table(generation), among)

    async def _insert(self, table: str, tracks: dict[int, Hashprints]) -> None:
        async with self._database.apart() as connection:
            await connection.exec_driver_sql(self._database.turn_at("keys"))
            # Meanwhile another program may have stored a track's shingles, or removed the track.
            wanted = text(f"{_without_shingles(table)} AND id = ANY(:ids) FOR KEY SHARE")
            for track_id in (await connection.scalars(wanted, {"ids": list(tracks)})).all():
                shingles = await asyncio.to_thread(_shingles_as_text, tracks[track_id])
                rows = "SELECT :id, * FROM unnest(CAST(:keys AS halfvec[])) WITH ORDINALITY"
                await connection.execute(
                    text(f"INSERT INTO {table} {rows}"),
                    {"id": track_id, "keys": shingles},
                )

    async def _unless_there(self, name: str, creating: str) -> None:
        async with self._database.apart() as connection:
            await connection.exec_driver_sql(self._database.turn_at("keys"))
            if not await connection.scalar(_EXISTS, {"name": name}):
                await connection.exec_driver_sql(creating)


class ShingleTable:
    def __init__(self, database: PostgresDatabase, table: str, among: Collection[int]) -> None:
        self._database = database
        self._table = table
        self._among = among

    def neighbours(self, shingles: Floats, count: int, *, without: Collection[int] = ()) -> Neighbours:
        query = f"""
            SELECT probes.number - 1, track_id, (near.number - 1) * {TRACK_HOP_FRAMES}
            FROM unnest(CAST(:keys AS halfvec[])) WITH ORDINALITY AS probes (probe, number), LATERAL (
                SELECT track_id, number FROM {self._table}
                WHERE track_id <> ALL(CAST(:without AS integer[])) ORDER BY key <=> probe LIMIT :count
            ) AS near"""
        heard = np.flatnonzero(shingles.any(axis=1))  # Silence has no direction.
        values = {
            "keys": _as_text(shingles[heard]),
            "without": list(without),
            "count": min(count, HNSW_EF_SEARCH),
        }
        with self._database.blocking(writing=False) as connection:
            if not connection.scalar(_EXISTS, {"name": self._table}):
                return Neighbours.joined([])  # The filters were refitted, and this program is catching up.
            connection.exec_driver_sql(_SEARCH_SETTINGS)
            # The table may have tracks already that this program's picture of the library lacks.
            rows = [row for row in connection.execute(text(query), values).all() if row[1] in self._among]
        probes, owners, frames = np.array(rows, np.int64).reshape(-1, 3).T
        return Neighbours(heard[probes], owners, frames)


def _table(generation: str) -> str:
    return f"keys_{bytes.fromhex(generation).hex()}"  # Nothing but digits reaches a statement.


def _without_shingles(table: str) -> str:
    return f"SELECT id FROM tracks WHERE NOT EXISTS (SELECT FROM {table} WHERE track_id = id)"


def _shingles_as_text(track: Hashprints) -> str:
    return _as_text(track_shingles(track))


def _as_text(shingles: Floats) -> str:
    """An array of vectors in PostgreSQL's notation. A cosine ignores scale, so small integers do."""
    scaled = np.rint(
        shingles * 100 / (np.abs(shingles).max(axis=1, keepdims=True, initial=0) + 1e-12)
    ).astype(int)
    rows = (f'"{json.dumps(row, separators=(",", ":"))}"' for row in scaled.tolist())
    return f"{{{','.join(rows)}}}"
