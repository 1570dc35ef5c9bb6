import asyncio
import json
import sqlite3
from contextlib import closing
from dataclasses import replace

import pytest

from gigprint.bot import service
from gigprint.bot.api.client import RefusedError
from gigprint.bot.receiving import intake, webhook
from gigprint.bot.receiving.server import ListenError
from gigprint.bot.store import store
from tests.bot.loopback import Refusal
from tests.bot.users import User, until
from tests.music import hall_note
from tests.postgres import on_both

SECRET_HEADER = "X-Telegram-Bot-Api-Secret-Token"


@pytest.fixture
def hooked(serving, site):
    listen = f"127.0.0.1:{site.base_url.port}"
    return lambda **settings: serving(webhook_url="https://bot.example.org/hook", listen=listen, **settings)


@pytest.fixture
def deliver(api, site):
    async def post(update):
        body = update if isinstance(update, bytes) else json.dumps(update)
        headers = {
            SECRET_HEADER: api.webhook["secret_token"],
            "Content-Type": "application/json; charset=utf-8",
        }
        return (await site.post("/hook", content=body, headers=headers)).status_code

    return post


async def test_a_note_is_stored_before_it_is_acknowledged_and_then_answered(hooked, deliver, api, site, sql):
    user = User(api)
    api.faults["download"].append(release := asyncio.Event())
    async with hooked():
        assert await deliver(update := user.update(**user.file(hall_note(2)))) == 200
        assert await sql("SELECT update_id FROM inbox WHERE payload NOTNULL") == [(update["update_id"],)]
        assert "gigprint_waiting 1.0" in (await site.get("/metrics")).text
        release.set()

        assert (await user.reply_to(update)).text.startswith("🎵 Copper Rain")
        await deliver(after := user.update("/help"))
        await user.reply_to(after)
        assert 'gigprint_recordings_total{result="confident"} 1.0' in (await site.get("/metrics")).text
    assert api.webhook["url"] == "https://bot.example.org/hook"
    assert api.webhook["allowed_updates"] == [
        "message",
        "callback_query",
        "inline_query",
        "channel_post",
        "edited_channel_post",
    ]
    assert not api.called("getUpdates")


@on_both
async def test_the_secret_is_made_once_kept_and_checked(hooked, api, site):
    update = User(api).update("/help")
    async with hooked():
        made = api.webhook["secret_token"]
        for headers in ({}, {SECRET_HEADER: ""}, {SECRET_HEADER: made[:-1]}, {SECRET_HEADER: "é".encode()}):
            assert (await site.post("/hook", json=update, headers=headers)).status_code == 403
    async with hooked():
        assert api.webhook["secret_token"] == made
    async with hooked(webhook_secret="my-own-secret"):
        assert api.webhook["secret_token"] == "my-own-secret"
    assert len(made) >= 32
    assert not api.sent


@on_both
async def test_a_repeated_update_gets_one_answer_even_after_a_restart(hooked, deliver, api):
    user = User(api)
    update, renumbered = (
        user.update("/help") | {"update_id": 900_000},
        user.update("/help") | {"update_id": 0},
    )
    async with hooked():
        assert await asyncio.gather(*(deliver(update) for _ in range(5))) == [200] * 5
        await user.reply_to(update)
    async with hooked():
        assert await deliver(update) == 200
        await deliver(renumbered)
        await user.reply_to(renumbered)
    assert len(api.sent) == 2


async def test_what_is_no_update_is_refused_and_a_malformed_one_is_dropped(hooked, deliver, api):
    user = User(api)
    message = user.update("/help")["message"]
    async with hooked():
        for body in (b"", b"{", b"[]", b"null", b"{}", b"\xff\xfe\xfd", b"[" * 100_000):
            assert await deliver(body) == 400, body[:9]
        for update_id in ("1", 1.5, None, True, -1, 2**70):
            assert await deliver({"update_id": update_id, "message": message}) == 200
        for broken in ("text", message | {"text": 5}, message | {"chat": None}):
            assert await deliver({"update_id": 1, "message": broken}) == 200
        assert await deliver({"update_id": 2, "a_future_kind": {}}) == 200

        await deliver(update := user.update("/help 🎵"))
        await user.reply_to(update)
    assert len(api.sent) == 1


@pytest.mark.parametrize(
    ("rest", "status"),
    [
        (b"Content-Length: 9999999999\r\n\r\n", b"413"),
        (b"Transfer-Encoding: chunked\r\n\r\nffffff\r\n" + b" " * 2000, b"413"),
        (b"Content-Length: 100\r\n\r\n{", b"408"),
    ],
    ids=["announced", "endless", "stalled"],
)
async def test_an_oversized_or_stalled_body_is_refused_before_its_end(
    hooked, site, monkeypatch, rest, status
):
    monkeypatch.setattr(webhook, "MOST_BODY_BYTES", 1000)
    monkeypatch.setattr(webhook, "BODY_SECONDS", 0.2 if status == b"408" else 60)
    async with hooked(webhook_secret="my-own-secret"):
        reader, writer = await asyncio.open_connection("127.0.0.1", site.base_url.port)
        writer.write(f"POST /hook HTTP/1.1\r\nHost: x\r\n{SECRET_HEADER}: my-own-secret\r\n".encode() + rest)
        assert (await reader.readline()).split()[1] == status
        writer.close()


async def test_a_full_queue_leaves_updates_with_telegram(hooked, deliver, api, site, monkeypatch):
    monkeypatch.setattr(intake, "MOST_WAITING", 2)
    user = User(api)
    api.faults["sendMessage"].append(release := asyncio.Event())
    updates = [user.update("/help") for _ in range(3)]
    async with hooked():
        assert [await deliver(update) for update in updates] == [200, 200, 503]
        assert (await site.get("/readyz")).text == "the queue is full\n"
        release.set()
        await user.reply_to(updates[1])
        assert await deliver(updates[2]) == 200
        await user.reply_to(updates[2])


async def test_a_locked_database_acknowledges_nothing_and_recovers(
    hooked, deliver, api, site, data, monkeypatch
):
    monkeypatch.setattr(store, "BOT", replace(store.BOT, busy_seconds=0.05))
    user = User(api)
    waiting, refused = user.update(**user.file(hall_note(2))), user.update("/help")
    api.faults["download"].append(release := asyncio.Event())
    async with hooked():
        await deliver(waiting)
        await until(lambda: api.called("download"))
        with closing(sqlite3.connect(data / "bot.sqlite3")) as other:
            other.execute("BEGIN IMMEDIATE")
            assert await deliver(refused) == 503
            assert (await site.get("/readyz")).status_code == 503
            release.set()
            assert (await user.reply_to(waiting)).text.startswith("🎵 Copper Rain")

        assert await deliver(refused) == 200
        await user.reply_to(refused)
        assert (await site.get("/readyz")).status_code == 200
    async with hooked():
        await deliver(last := user.update("/help"))
        await user.reply_to(last)
    assert len(api.sent) == 3


async def test_it_is_alive_but_not_ready_until_telegram_answers(hooked, api, site):
    api.faults["getMe"] += [Refusal(502), "drop", Refusal(500), Refusal(500), release := asyncio.Event()]

    async def watch():
        await until(lambda: len(api.called("getMe")) == 5)
        statuses = [(await site.get(route)).status_code for route in ("/healthz", "/readyz")]
        release.set()
        return statuses

    watching = asyncio.create_task(watch())
    async with hooked():
        assert await watching == [200, 503]
        assert (await site.get("/readyz")).status_code == 200


async def test_what_stops_the_start_is_named(hooked, api, site):
    api.faults["setWebhook"].append(Refusal(400, "Bad Request: bad webhook: failed to resolve host"))
    with pytest.raises(RefusedError, match=r"GIGPRINT_WEBHOOK_URL.*resolve host"):
        await hooked().__aenter__()

    async with await asyncio.start_server(lambda *_: None, "127.0.0.1", site.base_url.port):
        with pytest.raises(ListenError, match="already in use"):
            await hooked().__aenter__()

    async with hooked():
        with pytest.raises(store.AlreadyServingError):
            await hooked().__aenter__()


@pytest.mark.parametrize(
    "mode", [{}, {"webhook_url": "https://bot.example.org/hook"}], ids=["polling", "webhook"]
)
async def test_a_revoked_token_shows_without_any_update(serving, api, site, caplog, monkeypatch, mode):
    async def until_readiness(text):
        async with asyncio.timeout(120):
            while (reply := await site.get("/readyz")).text != text:
                await asyncio.sleep(0.02)
        return reply.status_code

    monkeypatch.setattr(service, "TOKEN_CHECK_SECONDS", 0.02)
    async with serving(listen=f"127.0.0.1:{site.base_url.port}", **mode):
        api.is_token_revoked = True
        assert await until_readiness("Telegram refuses the token\n") == 503
        api.is_token_revoked = False
        assert await until_readiness("ready\n") == 200
    assert caplog.text.count("refuses GIGPRINT_TOKEN") == 1
