"""The limiter alone. On SQLite it is one bot's; on PostgreSQL, two replicas share it."""

import asyncio
import time
from contextlib import AsyncExitStack, suppress
from datetime import timedelta

import pytest
from telegram.error import RetryAfter

from gigprint.bot.api import rate_limit
from gigprint.bot.api.rate_limit import RateLimiter
from gigprint.bot.store.store import open_store
from tests.bot.users import until
from tests.postgres import current_url, on_both

pytestmark = [on_both, pytest.mark.filterwarnings("ignore::telegram.warnings.PTBDeprecationWarning")]


@pytest.fixture
async def limiters(data):
    async with AsyncExitStack() as stack:
        urls = [current_url()] * 2 if current_url() else []
        stores = [await stack.enter_async_context(open_store(data, url)) for url in urls]
        yield (
            lambda rate: [RateLimiter(rate, store.send_slots) for store in stores] or [RateLimiter(rate)] * 2
        )


async def now():
    return time.monotonic()


async def refuse(limiter, chat_id, seconds):
    async def request():
        raise RetryAfter(timedelta(seconds=seconds))

    with suppress(RetryAfter):
        await limiter.send(request, chat_id)


async def test_no_window_holds_more_than_twenty_messages_to_a_group(limiters, monkeypatch):
    monkeypatch.setattr(rate_limit, "GROUP_WINDOW_SECONDS", 0.7)
    both = limiters(0)
    times = sorted(await asyncio.gather(*(both[n % 2].send(now, -5) for n in range(45))))
    assert min(late - early for early, late in zip(times, times[20:], strict=False)) >= 0.7


async def test_a_full_group_holds_up_no_other_chat(limiters):
    one, other = limiters(0)
    for _ in range(20):
        await one.send(now, -5)
    waits = []
    rate_limit.on_waiting_for_chat.set(lambda: waits.append(True))
    held = asyncio.create_task(other.send(now, -5))
    await until(lambda: waits)
    for chat_id in (-55, 5):
        await other.send(now, chat_id)
    assert held.cancel()


async def test_the_overall_rate_has_no_burst(limiters):
    both, started = limiters(30), time.monotonic()
    times = sorted(await asyncio.gather(*(both[n % 2].send(now, n + 1) for n in range(20))))
    assert all(at - started >= n / 30 - 0.005 for n, at in enumerate(times))


async def test_a_refusal_pauses_its_own_chat(limiters):
    one, other = limiters(0)
    started = time.monotonic()
    for group_id in range(-9, 0):
        await refuse(one, group_id, 1000)
    await refuse(one, 1, 0.5)
    assert not await one.is_paused(2)
    await other.send(now, 2)
    assert await other.send(now, 1) - started >= 0.5


async def test_three_chats_refused_in_a_row_pause_the_whole_bot(limiters):
    one, other = limiters(0)
    for chat_id in (1, 2):
        await refuse(one, chat_id, 1000)
    await one.send(now, 9)
    for chat_id in (3, 4):
        await refuse(one, chat_id, 1000)
    assert not await one.is_paused(9)

    started = time.monotonic()
    await refuse(one, 5, 0.5)
    assert 0.5 <= await other.send(now, 9) - started < 500
