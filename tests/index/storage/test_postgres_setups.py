"""PostgreSQL as admins set it up: beside other programs, with few rights, and with timeouts."""

import asyncio

import pytest
from sqlalchemy import text

import gigprint
from gigprint.checks import server
from gigprint.index.storage.databases import database_for
from gigprint.index.storage.schema import LIBRARY
from tests.music import write_track
from tests.postgres import PASSWORD, execute

HOME_OF_PGVECTOR = "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'vector'"
TIMEOUTS = ("idle_session", "idle_in_transaction_session", "lock", "statement", "transaction")


@pytest.fixture
def url(postgres):
    return postgres.new_database()


@pytest.fixture
def add_track(tmp_path):
    async def add(url, seed=50):
        async with gigprint.Library(tmp_path / "data", database_url=url) as library:
            assert (await library.add(write_track(tmp_path / f"{seed}.flac", seed, seconds=4))).added
            await library.warm_up()

    return add


async def fixes(data, url):
    return {found.check: f"{found.detail} {found.fix}" async for found in server.check(data, url)}


async def test_pgvector_is_created_where_other_programs_find_it(url, add_track):
    await add_track(url)
    assert execute(url, HOME_OF_PGVECTOR) == [("public",)]


async def test_pgvector_inside_gigprints_schema_works_and_doctor_tells_how_to_move_it(
    url, add_track, tmp_path
):
    execute(url, "DROP SCHEMA public")
    await add_track(url)
    assert execute(url, HOME_OF_PGVECTOR) == [("gigprint_library",)]

    execute(url, "CREATE SCHEMA public")
    execute(url, (await fixes(tmp_path, url))["pgvector"].rpartition(": ")[2])

    await add_track(url, 51)
    assert "pgvector" not in await fixes(tmp_path, url)


async def test_a_missing_right_to_a_schema_is_named_with_the_statement_that_gives_it(
    url, add_track, tmp_path
):
    execute(url, f"CREATE ROLE tenant LOGIN PASSWORD '{PASSWORD}'")
    execute(url, f"GRANT CREATE ON DATABASE {url.rpartition('/')[2]} TO tenant")
    execute(url, 'CREATE SCHEMA "Add-ons"; CREATE EXTENSION vector SCHEMA "Add-ons"')
    as_tenant, grant = url.replace("admin", "tenant"), 'GRANT USAGE ON SCHEMA "Add-ons" TO tenant'
    with pytest.raises(gigprint.StorageError, match=grant):
        await add_track(as_tenant)
    execute(url, grant)
    await add_track(as_tenant)

    execute(url, 'REVOKE USAGE ON SCHEMA "Add-ons" FROM tenant')
    with pytest.raises(gigprint.StorageError, match=grant):
        await add_track(as_tenant, 51)
    assert grant in (await fixes(tmp_path, as_tenant))["index"]


async def test_the_servers_timeouts_do_not_end_a_long_change(url, tmp_path):
    for timeout in TIMEOUTS:
        execute(
            url.rpartition("/")[0] + "/postgres",
            f"ALTER DATABASE {url.rpartition('/')[2]} SET {timeout}_timeout = '500ms'",
        )
    database = database_for(tmp_path, LIBRARY, url)
    await database.open()
    async with database.write_lock(wait_seconds=0):
        await asyncio.sleep(0.7)
        async with database.writing() as connection:
            assert {await connection.scalar(text(f"SHOW {timeout}_timeout")) for timeout in TIMEOUTS} == {"0"}
    await database.aclose()
