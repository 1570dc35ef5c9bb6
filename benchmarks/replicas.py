"""Two replicas on PostgreSQL under a crowd, while one is killed and the database crashes.

This process plays Telegram and the proxy: it sends each update until one replica acknowledges it.
"""

import asyncio
import os
import shutil
import signal
import sys
import time
from collections import Counter
from contextlib import AsyncExitStack, suppress
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import httpx

import gigprint
from benchmarks import busy_group
from benchmarks.figure import Figure
from benchmarks.serving import SECRET, serving
from gigprint.moving.to_postgres import move
from tests.bot.loopback import BotApi
from tests.bot.users import User, until
from tests.postgres import Server, execute

NOTES = 300
_USERS = 100
_NOTES_PER_SECOND = 10
_OUTAGE_SECONDS = 20  # Longer than a lease.


async def measure(data: Path, notes: list[Path], scratch: Path) -> list[Figure]:
    if not (programs := os.environ.get("TEST_POSTGRES_BIN")):
        print("Replicas are skipped: TEST_POSTGRES_BIN is not set.", file=sys.stderr)
        return []
    server, copy = Server(programs), shutil.copytree(data, scratch / "replicas")
    try:
        await move(copy, url := server.new_database(), lambda *_: None)
        searching = await _searching(copy, url, notes)
        faults = await _faults(copy, url, server, notes)
        return [
            searching,
            *faults,
            *await busy_group.measure(copy, notes, {"GIGPRINT_DATABASE_URL": url}, replicas=2),
        ]
    finally:
        server.end()


async def _searching(data: Path, url: str, notes: list[Path]) -> Figure:
    seconds = [0.0, 0.0]
    async with gigprint.Library(data, database_url=url) as moved, gigprint.Library(data) as local:
        await asyncio.gather(moved.warm_up(), local.warm_up())
        for note in notes[::4]:
            for number, library in enumerate((moved, local)):
                started = time.perf_counter()
                await library.identify(note)
                seconds[number] += time.perf_counter() - started
    on_server, in_file = (1000 * taken / len(notes[::4]) for taken in seconds)
    return Figure("A search on PostgreSQL", on_server, "on SQLite", in_file, "ms")


async def _faults(data: Path, url: str, server: Server, notes: list[Path]) -> list[Figure]:
    async with AsyncExitStack() as stack:
        api = await stack.enter_async_context(BotApi())
        client = await stack.enter_async_context(httpx.AsyncClient(trust_env=False))
        replicas = [
            await stack.enter_async_context(serving(api, data, GIGPRINT_DATABASE_URL=url)) for _ in "ab"
        ]
        ports = cycle(port for _, port in replicas)
        senders = zip(cycle([User(api) for _ in range(_USERS)]), islice(cycle(notes), NOTES))
        updates = [user.update(**user.file(note.read_bytes())) for user, note in senders]

        async def deliver(number: int, update: dict[str, Any]) -> None:
            await asyncio.sleep(number / _NOTES_PER_SECOND)
            headers = {"X-Telegram-Bot-Api-Secret-Token": SECRET}
            while True:
                with suppress(httpx.TransportError):
                    if (
                        await client.post(
                            f"http://127.0.0.1:{next(ports)}/hook", json=update, headers=headers
                        )
                    ).is_success:
                        return
                await asyncio.sleep(1)

        delivering = asyncio.gather(*(deliver(*pair) for pair in enumerate(updates)))
        await until(lambda: len(api.sent) >= NOTES // 6)
        await asyncio.to_thread(server.crash)
        await asyncio.sleep(_OUTAGE_SECONDS)
        await asyncio.to_thread(server.start)
        await until(lambda: len(api.sent) >= NOTES // 2, 600)
        os.kill(replicas[0][0], signal.SIGKILL)
        await delivering
        async with asyncio.timeout(900):
            while await asyncio.to_thread(execute, url, "SELECT 1 FROM inbox WHERE payload IS NOT NULL"):
                await asyncio.sleep(0.5)
    answers = Counter(sent.quoted for sent in api.sent if sent.buttons)
    counts = [answers[update["message"]["message_id"]] for update in updates]
    return [
        Figure(
            "Answered through both faults",
            sum(count > 0 for count in counts),
            "sent",
            NOTES,
            "notes",
            least=1,
        ),
        Figure("Answered twice", sum(count > 1 for count in counts), "sent", NOTES, "notes"),
    ]
