"""Check the bot on this machine: whether it runs, is ready, and can have its address."""

import asyncio
import socket
from pathlib import Path

import httpx

from gigprint.bot.settings import Address
from gigprint.bot.store.store import AlreadyServingError, serving_lock
from gigprint.checks.finding import Finding
from gigprint.index.errors import StorageError

PATIENCE_SECONDS = 5.0

_LOOPBACK = {"0.0.0.0": "127.0.0.1", "::": "::1"}


def is_running(data: Path) -> bool:
    try:
        if (data / "bot.lock").exists():  # Trying the lock would make it.
            with serving_lock(data):
                pass
    except AlreadyServingError:
        return True
    except (OSError, StorageError):
        pass  # The check of the data folder reports it.
    return False


async def check(address: Address | None, *, is_running: bool) -> Finding:
    if address is None:
        return Finding("bot", "ok", "It is running." if is_running else "It is not running.")
    return await _readiness(address) if is_running else _vacancy(address)


async def _readiness(address: Address) -> Finding:
    url = f"http://{Address(_LOOPBACK.get(address.host, address.host), address.port)}/readyz"
    try:
        async with asyncio.timeout(PATIENCE_SECONDS), httpx.AsyncClient(trust_env=False) as client:
            reply = await client.get(url)
    except (TimeoutError, httpx.HTTPError, httpx.InvalidURL):
        reply = None
    if reply is None or reply.status_code not in (200, 503):
        fix = "Restart it with these settings. If it is in a container, run doctor in that container."
        return Finding("bot", "fault", f"It is running, but does not answer at {url}.", fix)
    if reply.status_code == 503:
        detail = f"It is running, but not ready: {reply.text.strip()[:100]}."
        return Finding("bot", "fault", detail, "Give it a minute, then read its log.")
    return Finding("bot", "ok", f"It is running, and ready on {address}.")


def _vacancy(address: Address) -> Finding:
    family = socket.AF_INET6 if ":" in address.host else socket.AF_INET
    try:
        socket.create_server(address, family=family).close()
    except OSError as error:
        detail = (
            f"It is not running, and {address} cannot be served: {str(error.strerror).partition(' (')[0]}."
        )
        return Finding("bot", "fault", detail, "Change GIGPRINT_LISTEN, or stop what holds that port.")
    return Finding("bot", "ok", f"It is not running. {address} is free for it.")
