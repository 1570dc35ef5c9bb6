"""Several bots on one PostgreSQL database."""

import asyncio
from collections import Counter
from contextlib import AsyncExitStack

import httpx
import psycopg
import pytest

from gigprint.bot.receiving import webhook
from gigprint.bot.store import leases
from gigprint.bot.store.inbox import InboxRow
from gigprint.bot.store.store import open_store
from tests.bot.users import User, free_port, until
from tests.index.stores import library_in
from tests.music import ABSENT, hall_note, live_note, write_track
from tests.postgres import PASSWORD, current_url, on_postgres

pytestmark = on_postgres

SECRET = "my-own-secret"
ROOMY = {True: 99, False: 99}
WITH_SHORT_LEASES = """
from gigprint.bot.store import leases
from gigprint.cli import main
leases.LEASE_SECONDS = 2
main()
"""


async def deliver(port, update):
    """Again and again until it is acknowledged, as Telegram does."""
    headers = {"X-Telegram-Bot-Api-Secret-Token": SECRET}
    async with httpx.AsyncClient(trust_env=False, verify=False, timeout=60) as client, asyncio.timeout(120):
        while (await client.post(f"http://127.0.0.1:{port}/hook", json=update, headers=headers)).is_error:
            await asyncio.sleep(0.1)


@pytest.fixture
def replica(serving, data):
    async def run(stack, **settings):
        port = free_port()
        library = await stack.enter_async_context(library_in(data.with_name(f"replica {port}")))
        hook = {"webhook_url": "https://bot.example.org/hook", "webhook_secret": SECRET}
        await stack.enter_async_context(serving(library, listen=f"127.0.0.1:{port}", **hook, **settings))
        return port

    return run


@pytest.fixture
async def stores(data):
    async with open_store(data, current_url()) as one, open_store(data, current_url()) as other:
        yield one, other


async def test_each_letter_goes_to_one_replica_and_a_lane_keeps_its_order(stores):
    letters = [InboxRow(number, "{}", number, lane=f"lane {number % 7}") for number in range(70)]
    stored = await asyncio.gather(*(store.inbox.add(letters) for store in stores))
    assert sorted(key for rows in stored for key in rows) == list(range(70))
    taken, in_hand = [], set()

    async def work(inbox):
        while len(taken) < len(letters):
            claimed, _ = await inbox.claim({False: 3})
            assert len(claimed) <= 3
            lanes = {letter.lane for letter in claimed.values()}
            assert in_hand.isdisjoint(lanes)
            in_hand.update(lanes)
            taken.extend(claimed.values())
            await asyncio.sleep(0.005)
            in_hand.difference_update(lanes)
            await inbox.finish(claimed)

    await asyncio.gather(*(work(store.inbox) for store in stores))
    assert sorted(taken, key=lambda letter: letter.lane) == sorted(letters, key=lambda letter: letter.lane)


async def test_a_lease_that_ran_out_passes_on_and_its_old_holder_may_not_begin(stores, sql):
    one, other = (store.inbox for store in stores)
    rows = await one.add([InboxRow(number, "{}", number, lane=str(number)) for number in (1, 2, 3)])
    await one.claim(ROOMY)
    assert await one.begin(rows[1])
    assert (await other.free_abandoned(), await other.claim(ROOMY)) == (0, ({}, 3))

    await sql("UPDATE inbox SET held_until = held_until - ?", leases.LEASE_SECONDS + 1)
    await one.renew([rows[3]])
    assert await other.free_abandoned() == 2
    claimed, _ = await other.claim(ROOMY)
    assert {letter.update_id: letter.crashes for letter in claimed.values()} == {1: 1, 2: 0}
    assert [await one.begin(row) for row in rows.values()] == [False, False, True]


async def test_buttons_and_second_notes_work_on_the_replica_that_did_not_hear_the_first(api, replica, sql):
    user = User(api)
    async with AsyncExitStack() as stack:
        await deliver(await replica(stack), first := user.update(**user.file(live_note(ABSENT))))
        card = await user.reply_to(first)
        while await sql("SELECT 1 FROM inbox WHERE payload IS NOT NULL"):
            await asyncio.sleep(0.01)
    async with AsyncExitStack() as stack:
        port = await replica(stack)
        await deliver(port, second := user.update(**user.file(live_note(ABSENT, start=15))))
        await user.reply_to(second)
        assert await sql("SELECT combined FROM answers ORDER BY id") == [(False,), (True,)]

        editing = next(data for data in card.buttons.values() if data.startswith(("pick", "more")))
        tapping = asyncio.create_task(user.tap_once(card, editing))
        await deliver(port, (await until(lambda: api.unconfirmed))[0])
        await tapping
        await until(lambda: card.earlier_texts)


async def test_replicas_share_a_groups_limit(api, replica):
    async with AsyncExitStack() as stack:
        ports = [await replica(stack) for _ in range(2)]
        for number in range(26):
            await deliver(ports[number % 2], User(api, chat={"id": -100, "type": "group"}).update("/help"))
        await until(lambda: len(api.sent) >= 20)
        for port in ports:
            await deliver(port, update := (user := User(api)).update("/help"))
            await user.reply_to(update)
    assert sum(sent.chat_id == -100 for sent in api.sent) == 20


async def test_nothing_is_lost_when_a_replica_is_killed_or_the_database_restarts(start, api, postgres, sql):
    ports, sound, notes = (free_port(), free_port()), hall_note(2), []

    def settings(port):
        hook = {"GIGPRINT_WEBHOOK_URL": "https://bot.example.org/hook", "GIGPRINT_WEBHOOK_SECRET": SECRET}
        return hook | {"GIGPRINT_LISTEN": f"127.0.0.1:{port}"}

    async def crowd(port, size):
        new = [user.update(**user.file(sound)) for user in (User(api) for _ in range(size))]
        notes.extend(update["message"]["message_id"] for update in new)
        await asyncio.gather(*(deliver(port, update) for update in new))

    async def all_answered():
        await until(lambda: len(api.sent) >= len(notes))
        while await sql("SELECT 1 FROM inbox WHERE payload IS NOT NULL"):
            await asyncio.sleep(0.05)
        assert Counter(sent.quoted for sent in api.sent) == Counter(notes)
        assert all(sent.text.startswith("🎵 Copper Rain") and sent.buttons for sent in api.sent)

    async with start("-c", WITH_SHORT_LEASES, **settings(ports[0])) as doomed:
        await doomed.ready()
        api.faults["download"] += ["hang"] * 4
        await crowd(ports[0], 4)
        await until(lambda: not api.faults["download"])
        async with start("-c", WITH_SHORT_LEASES, **settings(ports[1])) as survivor:
            await survivor.ready()
            doomed.process.kill()
            await crowd(ports[1], 4)
            await all_answered()

            api.faults["download"] += [database_is_down := asyncio.Event()] * 4
            await crowd(ports[1], 4)
            await until(lambda: not api.faults["download"])
            await asyncio.to_thread(postgres.crash)
            try:
                database_is_down.set()
                knocking = asyncio.create_task(crowd(ports[1], 4))
                await until(lambda: "is postponed" in survivor.log and "stays with Telegram" in survivor.log)
            finally:
                await asyncio.to_thread(postgres.start)
            await knocking
            await all_answered()
    assert "Traceback" not in survivor.log
    assert PASSWORD not in survivor.log


async def test_an_admins_upload_waits_out_a_crash_of_the_database(
    admin, api, postgres, library, tmp_path, caplog
):
    api.faults["download"].append(database_is_down := asyncio.Event())
    upload = admin.post(**admin.file(write_track(tmp_path / "a.flac", 50, title="New").read_bytes(), "audio"))
    await until(lambda: not api.faults["download"])
    await asyncio.to_thread(postgres.crash)
    try:
        database_is_down.set()
        await until(lambda: "is postponed" in caplog.text)
    finally:
        await asyncio.to_thread(postgres.start)
    assert "New" in (await admin.reply_to(upload)).text
    assert "New" in [track.title for track in await library.tracks()]


async def test_a_silent_database_acknowledges_nothing_and_is_not_ready(api, replica, monkeypatch):
    monkeypatch.setattr(leases, "LEASE_SECONDS", 1)
    monkeypatch.setattr(webhook, "STORING_SECONDS", 0.1)
    update = (user := User(api)).update("/help")
    async with AsyncExitStack() as stack, httpx.AsyncClient(trust_env=False, timeout=60) as client:
        site = f"http://127.0.0.1:{(port := await replica(stack))}"
        with psycopg.connect(current_url()) as other:
            other.execute("LOCK gigprint_bot.inbox")
            headers = {"X-Telegram-Bot-Api-Secret-Token": SECRET}
            assert (await client.post(f"{site}/hook", json=update, headers=headers)).status_code == 503
            async with asyncio.timeout(120):
                while "does not answer" not in (await client.get(f"{site}/readyz")).text:
                    await asyncio.sleep(0.05)
        await deliver(port, update)
        await user.reply_to(update)
