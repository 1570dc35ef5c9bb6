"""Concert night: crowds of voice notes through the webhook of a real `gigprint serve`.

This process plays Telegram on the same cores, which counts against the bot.
"""

import asyncio
import gc
import json
import time
from collections import Counter
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import gigprint
from benchmarks import busy_group
from benchmarks.figure import Figure
from benchmarks.memory import tree_megabytes
from benchmarks.serving import SECRET, serving
from gigprint.bot.receiving.webhook import CONNECTIONS
from gigprint.index.threads import for_each, usable_cores
from tests.bot.loopback import BotApi
from tests.bot.users import User, until

USERS = 100
NOTES = 300
CROWDS = 6

_SINGLE_NOTES = 30
_CROWDS_PER_BASELINE = 2


@dataclass(frozen=True)
class _Crowd:
    acknowledged_ms: list[float]
    notes_per_second: float
    answered_once: int


async def measure(data: Path, notes: list[Path]) -> list[Figure]:
    sounds = [note.read_bytes() for note in islice(cycle(notes), NOTES)]
    singles = sounds[:: NOTES // _SINGLE_NOTES]
    crowds, megabytes, rates_alone, delays, delays_alone = [], [], [], [], []
    async with gigprint.Library(data) as library, BotApi() as api, serving(api, data) as (pid, port):
        await _rate_alone(library, singles)
        # Bot and baseline take turns, because a machine's speed drifts.
        for sound in singles:
            delays.append(1000 / (await _crowd(api, port, [sound], 1)).notes_per_second)
            delays_alone.append(1000 / await _rate_alone(library, [sound]))
        for number in range(CROWDS):
            crowds.append(await _crowd(api, port, sounds, NOTES if number % 2 else CONNECTIONS))
            megabytes.append(tree_megabytes(pid))
            if number % _CROWDS_PER_BASELINE == 0:
                rates_alone.append(await _rate_alone(library, sounds))

    def slowest_percent(some: list[_Crowd]) -> float:
        return float(np.quantile([crowd.acknowledged_ms for crowd in some], 0.99))

    once, rate = sum(c.answered_once for c in crowds), median(c.notes_per_second for c in crowds)
    acknowledged = "99% acknowledged within, over {} connections"
    return [
        Figure("Answered exactly once", once, "sent", CROWDS * NOTES, "notes", least=1),
        Figure(acknowledged.format(CONNECTIONS), slowest_percent(crowds[::2]), "allowed", 100, "ms", most=1),
        Figure(acknowledged.format(NOTES), slowest_percent(crowds[1::2]), "allowed", 100, "ms", most=1),
        Figure("Throughput", rate, "identify alone", median(rates_alone), "notes/s", least=0.85),
        Figure("Memory after the last crowd", megabytes[-1], "after the first", megabytes[0], "MB", most=1.1),
        Figure(
            "One note on an idle bot, median", median(delays), "identify alone", median(delays_alone), "ms"
        ),
        *await busy_group.measure(data, notes, {}, replicas=1),
    ]


async def _rate_alone(library: gigprint.Library, sounds: list[bytes]) -> float:
    started = time.perf_counter()
    await for_each(sounds, library.identify, at_once=2 * usable_cores())
    return len(sounds) / (time.perf_counter() - started)


async def _crowd(api: BotApi, port: int, sounds: list[bytes], connections: int) -> _Crowd:
    """Each note is a file of its own, so no cache can answer it."""
    api.sent.clear()
    users = [User(api) for _ in range(USERS)]
    updates = [user.update(**user.file(sound)) for user, sound in zip(cycle(users), sounds)]
    requests, acknowledged_ms = iter([_request(update) for update in updates]), []

    async def deliver(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        for request in requests:
            sent = time.perf_counter()
            writer.write(request)
            if b" 200 " not in (response := await reader.readuntil(b"\r\n\r\n")):
                raise RuntimeError(f"The webhook answered {response!r}")
            acknowledged_ms.append(1000 * (time.perf_counter() - sent))
        writer.close()

    streams = [await asyncio.open_connection("127.0.0.1", port) for _ in range(connections)]
    await asyncio.sleep(0.1)
    started = time.perf_counter()
    gc.disable()  # A pause of this process is no delay of the bot's.
    await asyncio.gather(*(deliver(*stream) for stream in streams))
    gc.enable()
    await until(lambda: len(api.sent) >= len(updates), 900)
    seconds = time.perf_counter() - started

    await asyncio.sleep(0.2)  # For a second answer, if one is on its way.
    answers = Counter(sent.quoted for sent in api.sent if sent.buttons)
    once = sum(answers[update["message"]["message_id"]] == 1 for update in updates)
    return _Crowd(acknowledged_ms, len(updates) / seconds, once)


def _request(update: dict[str, Any]) -> bytes:
    body = json.dumps(update).encode()
    head = f"POST /hook HTTP/1.1\r\nHost: bot\r\nX-Telegram-Bot-Api-Secret-Token: {SECRET}\r\n"
    return f"{head}Content-Type: application/json\r\nContent-Length: {len(body)}\r\n\r\n".encode() + body
