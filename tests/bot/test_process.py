"""`gigprint serve` as a process of its own, where signals and its log are the point."""

import asyncio
import resource
import signal

import pytest

from gigprint.bot.receiving.dispatcher import MOST_CRASHES
from tests.bot.loopback import TOKEN, Refusal
from tests.bot.users import User, until
from tests.music import hall_note

DYING_ON_WHOAMI = """
import os
from gigprint.bot.handlers import router
from gigprint.cli import main
router._ANYWHERE["whoami"] = lambda exchange: os._exit(70)
main()
"""


@pytest.fixture
def webhook_settings(site):
    return {
        "GIGPRINT_WEBHOOK_URL": "https://bot.example.org/hook",
        "GIGPRINT_WEBHOOK_SECRET": "my-own-secret",
        "GIGPRINT_LISTEN": f"127.0.0.1:{site.base_url.port}",
    }


@pytest.fixture
def deliver(site):
    async def post(update):
        headers = {"X-Telegram-Bot-Api-Secret-Token": "my-own-secret"}
        return (await site.post("/hook", json=update, headers=headers)).status_code

    return post


@pytest.mark.parametrize("mode", ["polling", "webhook"])
async def test_after_kill_9_every_acknowledged_update_is_answered(
    start, api, deliver, webhook_settings, mode
):
    settings = webhook_settings if mode == "webhook" else {}
    users = [User(api) for _ in range(3)]
    notes = [(user, user.update(**user.file(hall_note(2)))) for user in users for _ in range(2)]
    api.faults["download"] += ["hang"] * len(users)
    async with start(**settings) as first:
        await first.ready()
        for _, update in notes:
            if mode == "webhook":
                assert await deliver(update) == 200
            else:
                api.queue(update)
        await until(lambda: not api.unconfirmed and not api.faults["download"])
    assert not api.sent

    async with start(**settings):
        for user, update in notes:
            assert (await user.reply_to(update)).text.startswith("🎵 Copper Rain")
    assert len(api.sent) == len(notes)


async def test_sigterm_finishes_the_note_in_hand_and_keeps_the_next(
    start, api, site, webhook_settings, deliver
):
    user = User(api)
    in_hand, waiting = (user.update(**user.file(hall_note(seed))) for seed in (2, 0))
    api.faults["download"].append(release := asyncio.Event())
    async with start(**webhook_settings) as first:
        await first.ready()
        assert [await deliver(in_hand), await deliver(waiting)] == [200, 200]
        await until(lambda: api.called("download"))
        first.process.send_signal(signal.SIGTERM)
        await until(lambda: "Stopping" in first.log)
        release.set()
        assert await first.process.wait() == 0
    assert [sent.text.splitlines()[0] for sent in api.sent] == ["🎵 Copper Rain"]
    assert "Traceback" not in first.log

    async with start(**webhook_settings):
        await user.reply_to(waiting)
    assert len(api.sent) == 2


async def test_an_update_that_kills_the_bot_each_time_is_set_aside(start, api):
    user = User(api)
    poison, innocent = user.post("/whoami"), user.post("/help")
    for _ in range(MOST_CRASHES):
        async with start("-c", DYING_ON_WHOAMI) as doomed:
            assert await doomed.process.wait() == 70

    async with start("-c", DYING_ON_WHOAMI):
        assert "voice note" in (await user.reply_to(innocent)).text
    assert [sent.text[:5] for sent in user.replies_to(poison)] == ["Sorry"]


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
async def test_on_a_full_disk_updates_stay_with_telegram(start, api):
    user = User(api)
    async with start() as bot:
        await bot.ready()
        room = resource.prlimit(bot.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(bot.process.pid, resource.RLIMIT_FSIZE, (0, room[1]))
        update = user.post(**user.file(hall_note(2)))
        await until(lambda: bot.log.count("disk may be full") >= 2)
        assert api.unconfirmed == [update]

        resource.prlimit(bot.process.pid, resource.RLIMIT_FSIZE, room)
        assert (await user.reply_to(update)).text.startswith("🎵 Copper Rain")


async def test_a_refused_token_stops_the_start_with_one_line(start):
    async with start(GIGPRINT_TOKEN=TOKEN + "x") as bot:
        assert await bot.process.wait() == 2
    assert bot.lines == ["Error: Telegram refused GIGPRINT_TOKEN. Ask @BotFather for it with /token.\n"]


async def test_the_token_stays_out_of_a_logged_traceback(start, api):
    api.faults["sendMessage"].append(Refusal(400, f"Bad Request: no route to /bot{TOKEN}/sendMessage"))
    async with start() as bot:
        await User(api).ask("/help")
    assert "Traceback" in bot.log
    assert "/bot[secret]/" in bot.log
