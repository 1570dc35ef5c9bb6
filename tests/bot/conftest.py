import asyncio
import sqlite3
from contextlib import asynccontextmanager, closing

import httpx
import pytest

from bot import connection, service
from bot.settings import BotSettings
from tests.bot.loopback import TOKEN, BotApi
from tests.bot.users import ADMIN_ID, User, free_port, until


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(connection, "FIRST_PAUSE_SECONDS", 0.01)
    monkeypatch.setattr(service, "GRACE_SECONDS", 0.2)


@pytest.fixture
async def api():
    async with BotApi() as server:
        yield server


@pytest.fixture
def serving(api, library):
    @asynccontextmanager
    async def serve(library=library, **settings):
        settings = BotSettings(
            token=TOKEN, api_url=api.url, admins={ADMIN_ID}, messages_per_second=0, **settings
        )
        menus = len(api.called("setMyCommands"))
        task = asyncio.create_task(service.serve(library, settings))
        try:
            await until(lambda: task.done() or len(api.called("setMyCommands")) > menus)
            if task.done():
                task.result()
            yield
        finally:
            task.cancel()
            await asyncio.wait([task])
        assert task.cancelled(), task.exception()

    return serve


@pytest.fixture
async def polling(serving):
    async with serving():
        yield


@pytest.fixture
def user(api, polling):
    return User(api)


@pytest.fixture
def admin(api, polling):
    return User(api, ADMIN_ID)


@pytest.fixture
async def site():
    """A client for the bot's own HTTP server, on a port that is free for it."""
    async with httpx.AsyncClient(
        base_url=f"http://127.0.0.1:{free_port()}", timeout=60, trust_env=False
    ) as client:
        yield client


@pytest.fixture
def sql(data):
    """Run a statement on the bot's database, as another program would."""

    def run(statement, values):
        with closing(sqlite3.connect(data / "bot.sqlite3", timeout=60)) as database, database:
            return database.execute(statement, values).fetchall()

    return lambda statement, *values: asyncio.to_thread(run, statement, values)
