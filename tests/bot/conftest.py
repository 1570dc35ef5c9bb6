import asyncio
import os
import sqlite3
import sys
from contextlib import asynccontextmanager, closing
from dataclasses import dataclass, field

import httpx
import pytest

from gigprint.bot import service
from gigprint.bot.api import client
from gigprint.bot.handlers import services
from gigprint.bot.settings import BotSettings
from gigprint.bot.wording import cards
from tests.bot.loopback import TOKEN, BotApi
from tests.bot.users import ADMIN_ID, User, free_port, until
from tests.postgres import current_url, execute


@pytest.fixture(autouse=True)
def _short_pauses(monkeypatch):
    monkeypatch.setattr(client, "FIRST_PAUSE_SECONDS", 0.01)
    monkeypatch.setattr(services, "GROUP_SEARCH_SECONDS", 0)
    monkeypatch.setattr(service, "GRACE_SECONDS", 0.2)


@pytest.fixture
def never_clear(monkeypatch):
    """An unknown song then gets guesses, as a noisy recording does, and is not called absent."""
    monkeypatch.setattr(cards, "_CLEAR_CONFIDENCE", 2)


@pytest.fixture
async def api():
    async with BotApi() as server:
        yield server


@pytest.fixture
def serving(api, library):
    @asynccontextmanager
    async def serve(library=library, **settings):
        settings = {"admins": {ADMIN_ID}, "messages_per_second": 0} | settings
        settings = BotSettings(token=TOKEN, api_url=api.url, **settings)
        menus = len(api.called("setMyCommands"))
        task = asyncio.create_task(service.serve(library, settings, current_url()))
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
        if url := current_url():
            return execute(url, statement, *values)
        with closing(sqlite3.connect(data / "bot.sqlite3", timeout=60)) as database, database:
            return database.execute(statement, values).fetchall()

    return lambda statement, *values: asyncio.to_thread(run, statement, values)


@dataclass
class Running:
    process: asyncio.subprocess.Process
    lines: list = field(default_factory=list)

    @property
    def log(self):
        return "".join(self.lines)

    async def ready(self):
        await until(lambda: " is polling" in self.log or " is taking" in self.log or self.process.returncode)
        assert self.process.returncode is None, self.log


@pytest.fixture
def start(api, data):
    @asynccontextmanager
    async def started(*launcher, **settings):
        env = os.environ | {"GIGPRINT_TOKEN": TOKEN, "GIGPRINT_API_URL": api.url, "GIGPRINT_DATA": str(data)}
        process = await asyncio.create_subprocess_exec(
            sys.executable,
            *(launcher or ("-m", "gigprint")),
            "serve",
            env=env | settings,
            stderr=asyncio.subprocess.PIPE,
        )
        running = Running(process)

        async def read():
            async for line in process.stderr:
                running.lines.append(line.decode())

        reading = asyncio.create_task(read())
        try:
            yield running
        finally:
            if process.returncode is None:
                process.kill()
            await process.wait()
            await reading
        assert TOKEN.partition(":")[2] not in running.log

    return started
