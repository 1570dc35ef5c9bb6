import asyncio
import os
import signal
from dataclasses import replace

import pytest

from gigprint.bot.api import client
from gigprint.bot.handlers import identify
from gigprint.bot.receiving.throttle import PER_MINUTE
from tests.bot.loopback import Refusal
from tests.bot.users import User, until
from tests.music import hall_note

PASSING = {
    "flood control": [Refusal(429, "Too Many Requests: retry after 1", retry_after=1)],
    "a short outage": [Refusal(502, "Bad Gateway"), "drop"],
    "a long outage": [Refusal(500, "Internal Server Error")] * 7,
    "a timeout": ["hang"],
}


@pytest.mark.parametrize("fault", PASSING)
async def test_a_passing_fault_only_delays_the_answer(api, serving, monkeypatch, fault):
    monkeypatch.setattr(client, "READ_SECONDS", 2 if fault == "a timeout" else 60)
    user = User(api)
    api.faults["sendMessage"] += PASSING[fault]
    async with serving():
        assert (await user.send(hall_note(2))).text.startswith("🎵 Copper Rain")
        assert (await user.ask("/history")).text.count("Copper Rain") == 1
    assert len(api.sent) == 2


async def test_a_failed_download_is_tried_again_and_then_owned_up_to(user, api):
    api.faults["download"] += ["cut", Refusal(502)]
    api.faults["getFile"].append(Refusal(500))
    assert (await user.send(hall_note(2))).text.startswith("🎵 Copper Rain")

    # PTB takes the 404 for a bad token.
    for method, faults in [
        ("download", ["cut"] * 3),
        ("download", [Refusal(404)] * 3),
        ("getFile", [Refusal(400)]),
    ]:
        api.faults[method] += faults
        assert "could not get this file" in (await user.send(hall_note(2))).text


async def test_a_user_who_blocked_the_bot_is_not_tried_again(user, api):
    api.blocked_chats.add(user.id)
    user.post("/help")
    await until(lambda: api.called("sendMessage"))
    api.blocked_chats.clear()

    await user.ask("/whoami")

    assert len(api.called("sendMessage")) == 2


async def test_a_deleted_note_is_still_answered_and_typing_may_fail(user, api):
    api.faults["sendChatAction"].append("hang")
    update = user.post(**user.file(hall_note(2)))
    api.deleted_messages.add(update["message"]["message_id"])

    assert (await user.reply_to(update)).text.startswith("🎵 Copper Rain")


async def test_a_refused_reply_or_a_bug_ends_in_an_apology(user, api, monkeypatch):
    api.faults["sendMessage"].append(Refusal(400, "Bad Request: something new"))
    assert (await user.ask("/help")).text.startswith("Sorry")

    monkeypatch.setattr(identify, "card", None)
    assert (await user.send(hall_note(2))).text.startswith("Sorry")


@pytest.mark.parametrize("fate", [signal.SIGSTOP, signal.SIGKILL])
async def test_a_decoder_that_hangs_or_dies_costs_one_note(user, api, library, monkeypatch, fate):
    [decoder] = library._decoders._idle
    os.kill(decoder.pid, signal.SIGSTOP)
    with monkeypatch.context() as patch:
        if fate == signal.SIGSTOP:
            patch.setattr(identify, "LIMITS", replace(identify.LIMITS, max_decoding_seconds=0.2))
        update = user.post(**user.file(hall_note(2)))
        await until(lambda: not library._decoders._idle)
        if fate == signal.SIGKILL:
            os.kill(decoder.pid, fate)
        assert "could not play this file" in (await user.reply_to(update)).text

    assert (await user.send(hall_note(2))).text.startswith("🎵 Copper Rain")


async def test_a_damaged_cache_is_rebuilt(api, serving, data):
    [cache] = data.glob("cache/*.segment")
    cache.write_bytes(cache.read_bytes()[:5000])
    async with serving():
        assert (await User(api).send(hall_note(2))).text.startswith("🎵 Copper Rain")
    assert cache.stat().st_size > 5000


async def test_polling_takes_over_from_a_webhook_and_outlasts_a_rival(api, serving, caplog):
    api.webhook = {"url": "https://bot.example.org/hook"}
    api.faults["getUpdates"] += [Refusal(409, "Conflict: terminated by other getUpdates request"), "drop"]
    async with serving():
        await User(api).ask("/help")
        await until(lambda: not api.unconfirmed)

    assert "Polling deletes it" in caplog.text
    assert "Another program receives" in caplog.text
    assert api.called("getUpdates")[0]["allowed_updates"][:2] == ["message", "callback_query"]


async def test_polling_follows_ids_that_start_anew(user, api):
    api.queue(high := user.update("/help") | {"update_id": 900_000_000})
    await user.reply_to(high)
    await until(lambda: not api.unconfirmed and "offset" not in api.called("getUpdates")[-1])

    assert "voice note" in (await user.ask("/help")).text


async def test_polling_passes_over_an_update_that_it_cannot_read(user):
    user.post(text=5)

    assert "voice note" in (await user.ask("/help")).text


async def test_a_flooder_is_told_once_and_delays_nobody(user, api):
    api.faults["download"].append(release := asyncio.Event())
    user.post(**user.file(hall_note(0)))
    for _ in range(3 * PER_MINUTE):
        user.post("/whoami")
    await until(lambda: api.called("download") and not api.unconfirmed)

    assert (await User(api).send(hall_note(2))).text.startswith("🎵 Copper Rain")
    release.set()
    await until(lambda: "wait a minute" in api.sent[-1].text)
    user.post("/whoami")
    await User(api).ask("/help")

    assert sum(sent.chat_id == user.id for sent in api.sent) == PER_MINUTE + 1
