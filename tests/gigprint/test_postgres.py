"""Moving to PostgreSQL, and the commands that look after it there."""

import asyncio
import random
import shutil

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

import gigprint
from gigprint.bot.store.inbox import InboxRow
from gigprint.bot.store.store import open_store
from gigprint.database_files import TABLES
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.schema import LIBRARY
from gigprint.moving import tables
from tests.gigprint.command import json_lines, run
from tests.index.stores import assert_consistent, library_in, sql, stored_names
from tests.music import SONGS, hall_note, write_track
from tests.postgres import PASSWORD, current_url, execute, on_postgres


@pytest.fixture
def empty(postgres, monkeypatch):
    monkeypatch.setenv("GIGPRINT_DATABASE_URL", url := postgres.new_database())
    return url


def named(data, tmp_path, seed):
    (note := tmp_path / "note.ogg").write_bytes(hall_note(seed))
    return json_lines(run(data, "identify", "--json", note))[0]["matches"][0]["title"]


async def use_the_bot(data):
    async with open_store(data) as store:
        await store.users.set_language(7_000_000_001, "uk")
        await store.inbox.add([InboxRow(2**40, '{"text": "Тиша"}', 1e10)])
        return await store.webhook_secret()


async def test_two_first_starts_give_the_schema_beside_another_programs_tables(empty, tmp_path):
    execute(empty, "CREATE TABLE public.alembic_version AS SELECT 'c0ffee' AS version_num")
    execute(empty, "CREATE EXTENSION vector SCHEMA public")
    databases = [database_for(tmp_path, kind, empty) for kind in (*TABLES, *TABLES)]
    await asyncio.gather(*(database.open() for database in databases))
    for database, metadata in zip(databases, TABLES.values(), strict=False):
        with database.blocking(writing=False) as connection:
            assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    await asyncio.gather(*(database.aclose() for database in databases))
    assert execute(empty, "SELECT * FROM public.alembic_version") == [("c0ffee",)]


def test_a_library_moves_whole_and_comes_back_in_a_backup(data, postgres, tmp_path, monkeypatch):
    secret = asyncio.run(use_the_bot(data))
    assert run(data, "index", "remove", "6").exit_code == 0
    sql(data, "UPDATE profiles SET recipe = 0 WHERE track_id = 1")
    before = run(data, "index", "list", "--json").stdout
    assert "GIGPRINT_DATABASE_URL is not set" in run(data, "move-to-postgres").output

    monkeypatch.setenv("GIGPRINT_DATABASE_URL", postgres.new_database())
    assert "move-to-postgres" in run(data, "doctor").output
    for _ in range(2):
        assert json_lines(run(data, "move-to-postgres", "--json"))[0]["tracks"] == 5
    assert "/forget does not reach it" in run(data, "doctor").output
    elsewhere = tmp_path / "another machine"
    assert run(elsewhere, "index", "list", "--json").stdout == before
    assert named(elsewhere, tmp_path, 1) == SONGS[1][0]
    assert sql(data, "SELECT value FROM secrets") == [(secret,)]
    assert sql(data, "SELECT update_id, payload FROM inbox") == [(2**40, '{"text": "Тиша"}')]
    run(elsewhere, "index", "add", write_track(tmp_path / "new.flac", 50, title="New"))
    assert sql(data, "SELECT id FROM tracks WHERE title = 'New'") == [(7,)]  # Not the removed track's.

    refused = run(data, "move-to-postgres")
    assert (refused.exit_code, len(stored_names(data))) == (2, 6)
    assert "holds other data" in refused.output
    report = run(elsewhere, "doctor").output + run(elsewhere, "index", "info").output
    assert "The library is intact. Tracks: 6. It is in PostgreSQL at 127.0.0.1" in report
    assert PASSWORD not in report

    assert run(elsewhere, "backup", "backup.zip").exit_code == 0
    monkeypatch.delenv("GIGPRINT_DATABASE_URL")
    home = tmp_path / "home"
    assert run(home, "restore", "backup.zip").exit_code == 0
    assert named(home, tmp_path, 50) == "New"
    assert asyncio.run(use_the_bot(home)) == secret
    assert_consistent(home)


def test_a_copy_that_differs_is_not_kept(data, empty, monkeypatch):
    copy = tables.copy

    def with_a_fault(source, target, metadata, on_rows):
        def spoil(_rows):
            target.exec_driver_sql(
                "UPDATE spectrograms SET levels = set_byte(levels, 9, 0) WHERE track_id = 2"
            )

        copy(source, target, metadata, spoil)

    monkeypatch.setattr("gigprint.moving.to_postgres.copy", with_a_fault)
    result = run(data, "move-to-postgres")
    assert (result.exit_code, stored_names(data)) == (2, [])
    assert "differs from its source in: spectrograms" in result.output


def test_a_library_is_built_from_nothing(empty, music, tmp_path):
    shutil.copytree(music, tmp_path / "few", ignore=shutil.ignore_patterns("[2-5].flac"))
    assert run(tmp_path / "data", "index", "build", tmp_path / "few").exit_code == 0
    assert named(tmp_path / "data", tmp_path, 1) == SONGS[1][0]
    assert not list(tmp_path.glob("data/*.sqlite3"))


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://admin:hunter2@127.0.0.1:{port}/postgres", "password authentication failed"),
        ("postgres://admin:{password}@127.0.0.1:{port}/absent", '"absent" does not exist'),
        ("postgresql+psycopg://admin:hunter2@127.0.0.1:9/x", "Connection refused"),
        ("postgresql://admin:a@hunter2@127.0.0.1:{port}/x", "write @ as %40"),
        ("postgresql://127.0.0.1:9/hunter2@127.0.0.1:{port}/x", "/ as %2F"),
        ("postgresql://admin:%hunter2@127.0.0.1:{port}/x", "% as %25"),
        ("postgresql://127.0.0.1:hunter2/x", "must look like"),
        ("postgresql://admin@127.0.0.1:{port}/x&password=hunter2", "must look like"),
        ("mysql://admin:hunter2@127.0.0.1/x", "must look like"),
    ],
)
def test_a_wrong_url_gets_its_cause_and_never_its_password(postgres, tmp_path, monkeypatch, url, cause):
    monkeypatch.setenv("GIGPRINT_DATABASE_URL", url.format(port=postgres.port, password=PASSWORD))
    for command in (["index", "list"], ["doctor"], ["backup", "b.zip"]):
        result = run(tmp_path, *command)
        assert result.exit_code == 2
        assert cause in " ".join(result.output.split())
        assert "hunter2" not in result.output
        assert PASSWORD not in result.output


async def test_a_database_that_cannot_serve_says_why(postgres, tmp_path):
    with pytest.raises(gigprint.StorageError, match="is in UTF8"):
        await gigprint.Library(
            tmp_path, database_url=postgres.new_database(options="ENCODING LATIN1")
        ).__aenter__()

    url = postgres.new_database()
    execute(url, f"CREATE ROLE plain LOGIN PASSWORD '{PASSWORD}'")
    execute(url, f"ALTER DATABASE {url.rpartition('/')[2]} OWNER TO plain")
    with pytest.raises(
        gigprint.StorageError, match="superuser run in this database: CREATE EXTENSION vector"
    ):
        await gigprint.Library(tmp_path, database_url=url.replace("admin", "plain")).__aenter__()
    execute(url, "CREATE EXTENSION vector SCHEMA public")
    async with gigprint.Library(tmp_path, database_url=url.replace("admin", "plain")) as library:
        assert len((await library.add(write_track(tmp_path / "a.flac", 50, seconds=4))).added) == 1


@on_postgres
async def test_a_writer_that_lost_its_lock_writes_no_more(library, data):
    database = database_for(data, LIBRARY, current_url())
    async with database.write_lock(wait_seconds=0):
        with pytest.raises(gigprint.LibraryBusyError):
            async with library_in(data, wait_seconds=0) as other:
                await other.remove(1)
        holders = "FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory'"
        sql(data, f"SELECT pg_terminate_backend(pid, 9000) {holders} AND datname = current_database()")
        with pytest.raises(gigprint.UnreachableError, match="was lost"):
            await database.writing().__aenter__()
    await database.aclose()
    assert len(await library.remove(1)) == 1


@on_postgres
async def test_a_path_too_long_for_the_server_costs_that_file_alone(library, tmp_path):
    deep = tmp_path.joinpath(*(random.Random(level).randbytes(100).hex() for level in range(15)))
    report = await library.add(
        *(write_track(folder / "a.flac", 50, seconds=4) for folder in (deep, tmp_path))
    )
    assert report.added == [tmp_path / "a.flac"]
    assert "2,600 bytes" in str(report.failed[0].error)
