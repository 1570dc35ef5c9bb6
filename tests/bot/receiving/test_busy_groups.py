"""No chat holds up another. Here a chat that is held stays held, so no test depends on speed."""

import asyncio
import time

import pytest

from gigprint.bot.handlers import services
from gigprint.bot.receiving import intake
from gigprint.bot.receiving.dispatcher import MOST_JOBS_PER_GROUP
from tests.bot.loopback import Refusal
from tests.bot.users import User, until
from tests.music import hall_note
from tests.postgres import on_both

pytestmark = pytest.mark.filterwarnings("ignore::telegram.warnings.PTBDeprecationWarning")


def members(api, count, group_id=-100):
    return [User(api, chat={"id": group_id, "type": "supergroup"}) for _ in range(count)]


@on_both
async def test_a_group_at_its_limit_leaves_its_places_to_others(api, polling):
    crowd = members(api, 45)
    note = crowd[0].file(hall_note(2))
    for member in crowd:
        member.post(caption="/id", **note)
    await until(lambda: len(api.sent) >= 20)

    # Not even a member who waits in the group waits in private.
    assert (await User(api, crowd[-1].id).send(hall_note(0))).text.startswith("🎵 Paper Lanterns")
    await members(api, 1, -200)[0].ask("/help")
    assert sum(sent.chat_id == -100 for sent in api.sent) == 20


@on_both
async def test_refused_groups_hold_no_places(api, polling):
    groups = range(-120, -100)
    for group_id in groups:
        api.chat_refusals[group_id] = Refusal(429, "Too Many Requests", retry_after=1000)
        for member in members(api, MOST_JOBS_PER_GROUP, group_id):
            member.post("/help")
    await until(lambda: {call["chat_id"] for call in api.called("sendMessage")} == set(groups))

    reply = await User(api).ask("/help")

    assert api.sent == [reply]
    assert len(api.called("sendMessage")) <= len(groups) * MOST_JOBS_PER_GROUP + 1


@on_both
async def test_a_group_has_few_places_and_one_turn(api, polling):
    """Eleven groups fill the 32 places for light jobs, with many members still in line."""
    api.faults["sendMessage"] += (releases := [asyncio.Event() for _ in range(200)])
    for group_id in range(-111, -100):
        for member in members(api, 8, group_id):
            member.post("/help")
    await until(lambda: len(api.called("sendMessage")) == 32 and not api.unconfirmed)
    chats = [call["chat_id"] for call in api.called("sendMessage")]
    assert max(map(chats.count, chats)) == MOST_JOBS_PER_GROUP

    (user := User(api)).post("/help")
    await until(lambda: not api.unconfirmed)
    for freed, release in enumerate(releases[:12], start=1):
        release.set()
        await until(lambda freed=freed: len(api.called("sendMessage")) == 32 + freed)
    assert user.id in [call["chat_id"] for call in api.called("sendMessage")]


@on_both
async def test_a_group_cannot_fill_the_inbox(api, polling, sql, monkeypatch):
    monkeypatch.setattr(intake, "MOST_WAITING_PER_GROUP", 5)
    api.chat_refusals[-100] = Refusal(429, "Too Many Requests", retry_after=1000)
    for _ in range(3):
        for member in members(api, 4):
            member.post("/help")
        await until(lambda: not api.unconfirmed)

    await members(api, 1, -200)[0].ask("/help")
    assert await sql("SELECT count(*) FROM inbox") == [(6,)]


async def test_a_groups_searches_are_spaced(api, polling, monkeypatch):
    monkeypatch.setattr(services, "GROUP_SEARCH_SECONDS", 0.3)
    started = time.monotonic()
    for member in members(api, 3):
        member.post(caption="/id", **member.file(b""))
    await until(lambda: len(api.called("getFile")) == 3)
    assert time.monotonic() - started >= 0.6


async def test_a_group_searches_one_clip_at_a_time_and_a_slow_download_stops_nobody(
    api, polling, library, monkeypatch
):
    identify, searching, most = library.identify, [], []

    async def counted(*args, **options):
        searching.append(True)
        most.append(len(searching))
        await asyncio.sleep(0.2)
        result = await identify(*args, **options)
        searching.pop()
        return result

    monkeypatch.setattr(library, "identify", counted)
    api.faults["download"].append("hang")
    for member in members(api, 3):
        member.post(caption="/id", **member.file(hall_note(2)))
    await until(lambda: len(api.sent) == 2)
    assert most == [1, 1]
