import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import create_engine

import gigprint
from gigprint.bot.store import inbox
from gigprint.bot.store.inbox import InboxRow
from gigprint.bot.store.schema import metadata
from gigprint.bot.store.store import open_store


async def test_the_migrations_give_the_schema_in_a_private_file(tmp_path):
    async with open_store(tmp_path):
        pass
    engine = create_engine(f"sqlite:///{tmp_path / 'bot.sqlite3'}")
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []
    engine.dispose()
    assert (tmp_path / "bot.sqlite3").stat().st_mode & 0o077 == 0


async def test_a_store_from_a_newer_release_is_refused_untouched(data, sql):
    async with open_store(data):
        pass
    await sql("UPDATE alembic_version SET version_num = '9999'")
    before = (data / "bot.sqlite3").read_bytes()

    with pytest.raises(gigprint.NewerLibraryError):
        await open_store(data).__aenter__()
    assert (data / "bot.sqlite3").read_bytes() == before


async def test_old_ids_are_forgotten_but_never_an_unanswered_update(tmp_path, monkeypatch):
    async with open_store(tmp_path) as store:
        rows = await store.inbox.add([InboxRow(update_id, "{}", received_at=0) for update_id in (7, 8)])
        await store.inbox.finish([rows[7]])
        monkeypatch.setattr(inbox, "REMEMBERED_SECONDS", 1e12)
        await store.tidy()
        assert await store.inbox.seen([7, 8, 9]) == {7, 8}

        monkeypatch.setattr(inbox, "REMEMBERED_SECONDS", 60)
        await store.tidy()
        assert await store.inbox.seen([7, 8, 9]) == {8}
