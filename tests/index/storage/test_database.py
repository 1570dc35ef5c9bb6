import asyncio
import os
import shutil
import sqlite3
import threading
from dataclasses import replace

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import URL, create_engine

import gigprint
from gigprint.index.storage.catalogue import Catalogue
from gigprint.index.storage.databases.sqlite import SqliteDatabase
from gigprint.index.storage.schema import LIBRARY, metadata
from tests.index.stores import DATABASE, sql, stored_names, until
from tests.postgres import on_both


async def open_and_list(data):
    async with gigprint.Library(data) as library:
        return await library.tracks()


def structure(data):
    """What Alembic's comparison leaves out: keys, and whether an id can be used twice."""
    tables = sql(data, "SELECT name, sql LIKE '%AUTOINCREMENT%' FROM sqlite_master WHERE type = 'table'")
    pragmas = ("table_info", "foreign_key_list", "index_list")
    return {
        name: [counts_up, *(sql(data, f"PRAGMA {pragma}({name})") for pragma in pragmas)]
        for name, counts_up in tables
        if name != "alembic_version"
    }


async def test_the_migrations_give_exactly_the_schema(tmp_path):
    await open_and_list(migrated := tmp_path / "migrated")
    engine = create_engine(URL.create("sqlite", database=str(migrated / DATABASE)))
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    engine.dispose()

    engine = create_engine(URL.create("sqlite", database=str(tmp_path / DATABASE)))
    metadata.create_all(engine)
    engine.dispose()
    assert structure(migrated) == structure(tmp_path)
    assert ScriptDirectory(str(LIBRARY.migrations)).get_heads() == [LIBRARY.revision]


@pytest.mark.parametrize("fails", [False, True])
async def test_an_upgrade_keeps_the_tracks_and_is_all_or_nothing(data, tmp_path, fails):
    migrations = shutil.copytree(LIBRARY.migrations, tmp_path / "migrations")
    (migrations / "versions" / "r9000_next.py").write_text(
        "from alembic import op\n"
        f"revision, down_revision = '9000', '{LIBRARY.revision}'\n"
        "def upgrade():\n"
        "    op.execute('ALTER TABLE tracks ADD COLUMN mood TEXT')\n"
        f"    op.execute('SELECT {'nonsense' if fails else 1}')\n"
    )
    before = structure(data)
    database = SqliteDatabase(data, replace(LIBRARY, revision="9000", migrations=migrations))
    (error,) = await asyncio.gather(database.open(), return_exceptions=True)
    await database.aclose()
    assert isinstance(error, gigprint.StorageError) == fails
    assert (structure(data) == before) == fails
    assert sql(data, "SELECT * FROM alembic_version") == [(LIBRARY.revision if fails else "9000",)]
    assert len(stored_names(data)) == 6


async def test_a_store_from_a_newer_release_is_refused_untouched(data):
    def contents():
        return {path: path.read_bytes() for path in data.rglob("*") if path.is_file()}

    sql(data, "UPDATE alembic_version SET version_num = '9000'")
    before = contents()
    with pytest.raises(gigprint.NewerLibraryError, match="Upgrade gigprint"):
        await open_and_list(data)
    assert contents() == before


@on_both
async def test_a_store_that_was_upgraded_while_open_is_not_written_to(library, data):
    sql(data, "UPDATE alembic_version SET version_num = '9000'")
    with pytest.raises(gigprint.NewerLibraryError):
        await library.remove(1)
    assert len(stored_names(data)) == 6


@pytest.mark.parametrize(
    "spoil",
    [lambda old: b"text" * 500, lambda old: old[: len(old) // 2], lambda old: old[:4096] + bytes(len(old))],
    ids=["not a database", "cut off", "zeroed"],
)
async def test_a_damaged_file_gives_advice_and_is_left_alone(data, spoil):
    damaged = spoil((data / DATABASE).read_bytes())
    (data / DATABASE).write_bytes(damaged)
    with pytest.raises(gigprint.StorageError, match=f"{DATABASE}.*Restore a copy"):
        await open_and_list(data)
    assert (data / DATABASE).read_bytes() == damaged


@pytest.mark.parametrize(
    "statement",
    [
        "INSERT INTO models VALUES ('filters', x'504b0304')",
        "UPDATE spectrograms SET levels = substr(levels, 1, 1001)",
        "UPDATE tracks SET title = CAST(x'ff' AS TEXT)",
        "UPDATE alembic_version SET version_num = '0000'",
        "UPDATE alembic_version SET version_num = 'ae1027a6acf'",
        "DELETE FROM spectrograms",
        "DELETE FROM state",
        "DROP TABLE models",
    ],
)
async def test_damaged_contents_give_advice(data, statement):
    async def change():
        async with gigprint.Library(data) as library:
            await library.refit()

    sql(data, statement)
    with pytest.raises(gigprint.StorageError, match=f"(?s){DATABASE}.*Restore a copy"):
        await change()


async def test_a_database_that_cannot_be_opened_gives_advice(tmp_path):
    (tmp_path / DATABASE).mkdir()
    with pytest.raises(gigprint.StorageError, match="Check the permissions"):
        await open_and_list(tmp_path)


async def test_cancelling_leaves_no_connection_half_made(data, monkeypatch):
    """Its thread would outlive the event loop, and print a traceback after Ctrl-C."""
    connect, connecting, may_go_on = sqlite3.connect, threading.Event(), threading.Event()

    def slow_connect(*arguments, **options):
        connecting.set()
        may_go_on.wait()
        return connect(*arguments, **options)

    monkeypatch.setattr(sqlite3, "connect", slow_connect)
    database = SqliteDatabase(data, LIBRARY)
    task = asyncio.create_task(Catalogue(database).state())
    await until(connecting.is_set)
    task.cancel()
    ended_early, _ = await asyncio.wait([task], timeout=0.1)
    may_go_on.set()
    await asyncio.wait([task])
    await database.aclose()
    assert not ended_early
    assert task.cancelled()


async def test_several_first_starts_at_once(tmp_path):
    assert await asyncio.gather(*(open_and_list(tmp_path / "new") for _ in range(4))) == [[]] * 4


@pytest.mark.parametrize("name", ["a b?c=%20#d", os.fsdecode(b"\xe4ta")])
async def test_a_data_folder_may_have_any_name(tmp_path, name):
    assert await open_and_list(tmp_path / name) == []
    assert (tmp_path / name / DATABASE).is_file()
