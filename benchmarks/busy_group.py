"""How long a private chat waits beside a group that is busy, or that Telegram has refused."""

import asyncio
import time
from collections.abc import Mapping
from contextlib import AsyncExitStack
from itertools import cycle, islice
from pathlib import Path
from statistics import mean, median
from typing import Any

import httpx

from benchmarks.figure import Figure
from benchmarks.serving import SECRET, serving
from tests.bot.loopback import BotApi, Refusal
from tests.bot.users import User, until

REQUESTS = 45
RETRY_AFTER_SECONDS = 30

_PROBES = 5
_BUSY, _REFUSED = ({"id": number, "type": "supergroup"} for number in (-100, -200))


async def measure(data: Path, notes: list[Path], settings: Mapping[str, str], replicas: int) -> list[Figure]:
    """Each delay is a mean, because a stall hits the first request and may be over by the next."""
    async with AsyncExitStack() as stack:
        api = await stack.enter_async_context(BotApi())
        client = await stack.enter_async_context(httpx.AsyncClient(trust_env=False, timeout=60))
        bots = [serving(api, data, GIGPRINT_MESSAGES_PER_SECOND="30", **settings) for _ in range(replicas)]
        ports = cycle([(await stack.enter_async_context(bot))[1] for bot in bots])

        async def deliver(update: dict[str, Any]) -> None:
            url, headers = f"http://127.0.0.1:{next(ports)}/hook", {"X-Telegram-Bot-Api-Secret-Token": SECRET}
            (await client.post(url, json=update, headers=headers)).raise_for_status()

        async def delays(sound: bytes | None) -> list[float]:
            milliseconds = []
            for user in (User(api) for _ in range(_PROBES)):
                update = user.update(**user.file(sound)) if sound else user.update("/help")
                await asyncio.sleep(0.1)
                started = time.perf_counter()
                await deliver(update)
                await user.reply_to(update)
                milliseconds.append(1000 * (time.perf_counter() - started))
            return milliseconds

        sound = notes[0].read_bytes()
        # A bot's first replies compute the songs' chords, and those that overlap start more decoders.
        first = [
            (user := User(api), user.update(**user.file(note.read_bytes())))
            for note in notes[:REQUESTS] * replicas
        ]
        await asyncio.gather(*(deliver(update) for _, update in first))
        await asyncio.gather(*(user.reply_to(update) for user, update in first))
        usual_note, usual_help = median(await delays(sound)), median(await delays(None))

        api.faults["sendMessage"].append(Refusal(429, "Too Many Requests", retry_after=RETRY_AFTER_SECONDS))
        await deliver(User(api, chat=_REFUSED).update("/help"))
        await until(lambda: not api.faults["sendMessage"])
        beside_refused = await delays(None)

        for note in islice(cycle(notes), REQUESTS):
            member = User(api, chat=_BUSY)
            await deliver(member.update(caption="/id", **member.file(note.read_bytes())))
        beside_searching = await delays(sound)
        await until(lambda: sum(sent.chat_id == _BUSY["id"] for sent in api.sent) >= 20)
        beside_full = await delays(sound)

    cases = (
        ("/help beside a refused group", beside_refused, usual_help),
        (f"A voice note behind {REQUESTS} requests of a group", beside_searching, usual_note),
        ("A voice note beside that group at its limit", beside_full, usual_note),
    )
    where = f", on {replicas} replicas" if replicas > 1 else ""
    return [Figure(name + where, mean(ms), "usually", usual, "ms", most=2) for name, ms, usual in cases]
