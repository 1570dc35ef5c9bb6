"""A real `gigprint serve`, with a webhook, against the tests' loopback Bot API."""

import asyncio
import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from pathlib import Path

import httpx

from tests.bot.loopback import TOKEN, BotApi
from tests.bot.users import free_port

SECRET = "benchmark-secret"


@asynccontextmanager
async def serving(api: BotApi, data: Path, **more: str) -> AsyncIterator[tuple[int, int]]:
    """Gives its process id and its port."""
    port = free_port()
    settings = {
        "GIGPRINT_TOKEN": TOKEN,
        "GIGPRINT_API_URL": api.url,
        "GIGPRINT_WEBHOOK_URL": f"http://127.0.0.1:{port}/hook",
        "GIGPRINT_WEBHOOK_SECRET": SECRET,
        "GIGPRINT_LISTEN": f"127.0.0.1:{port}",
        "GIGPRINT_MESSAGES_PER_SECOND": "0",
    }
    command = ("-m", "gigprint", "--data", str(data), "serve")
    process = await asyncio.create_subprocess_exec(sys.executable, *command, env=os.environ | settings | more)
    try:
        await _until_ready(port)
        yield process.pid, port
    finally:
        with suppress(ProcessLookupError):
            process.terminate()
        await process.wait()


async def _until_ready(port: int) -> None:
    async with httpx.AsyncClient(trust_env=False) as client, asyncio.timeout(600):
        while True:
            with suppress(httpx.TransportError):
                if (await client.get(f"http://127.0.0.1:{port}/readyz")).is_success:
                    return
            await asyncio.sleep(0.1)
