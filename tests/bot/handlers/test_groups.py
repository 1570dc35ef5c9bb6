import re

import pytest

from gigprint.bot.wording.language import LANGUAGES
from tests.bot.loopback import USERNAME, Refusal
from tests.bot.users import ADMIN_ID, User, until
from tests.music import hall_note

GROUP = {"id": -1001234, "type": "supergroup", "title": "Front row", "is_forum": True}


async def test_in_a_group_it_speaks_only_when_asked(api, polling, sql):
    member, asker = User(api, chat=GROUP), User(api, chat=GROUP)
    note = member.post(**member.file(hall_note(2)))
    for chatter in ("what a night", "/id@another_bot", "/stats", "/unknown"):
        member.post(chatter, reply_to_message=note["message"])

    reply = await asker.ask(f"/id@{USERNAME.upper()}", reply_to_message=note["message"])

    assert reply.text.startswith("🎵 Copper Rain")
    assert api.sent == [reply]
    assert await sql("SELECT count(*) FROM inbox") == [(1,)]
    assert await member.tap(reply, "Wrong song") == "These buttons are for the one who asked."
    assert await asker.tap(reply, "Wrong song") is None


async def test_a_forum_topic_is_kept(api, polling):
    member, topic = User(api, chat=GROUP), {"message_thread_id": 77, "is_topic_message": True}

    reply = await member.ask(caption="/id", **member.file(hall_note(2), "video"), **topic)
    hint = await member.ask("/id", **topic)

    assert reply.fields["message_thread_id"] == hint.fields["message_thread_id"] == 77
    assert api.called("sendChatAction")[0]["message_thread_id"] == 77
    assert "Reply to a voice note" in hint.text


async def test_personal_and_admin_commands_stay_out_of_groups(api, polling):
    admin = User(api, ADMIN_ID, chat=GROUP)
    for command in ("history", "misses"):
        reply = await admin.ask(f"/{command}@{USERNAME}")
        assert "private chat" in reply.text
    assert await admin.tap(reply, data="csv") == "This button no longer works."


async def test_an_anonymous_sender_is_answered_and_is_nobody(api, polling, sql):
    anonymous = User(api, 1087968824, chat=GROUP)
    nameless = anonymous.update("/whoami")
    del nameless["message"]["from"]
    api.queue(nameless)

    reply = await anonymous.ask(caption="/id", sender_chat=GROUP, **anonymous.file(hall_note(2)))

    assert list(reply.buttons) == ["Spotify", "Apple Music", "YouTube"]
    assert "anonymously" in (await anonymous.reply_to(nameless)).text
    assert await sql("SELECT * FROM answers") == []


async def test_a_recording_quoted_from_another_chat_is_named(api, polling):
    member = User(api, chat=GROUP)
    quoted = {"origin": {"type": "hidden_user", "date": 1}, **member.file(hall_note(2))}
    topic_start = member.update(forum_topic_created={"name": "Tonight"})["message"]

    reply = await member.ask("/id", external_reply=quoted, reply_to_message=topic_start)

    assert reply.text.startswith("🎵 Copper Rain")


async def test_an_answer_and_its_buttons_follow_a_group_that_became_a_supergroup(api, polling):
    member = User(api, chat={"id": -1234, "type": "group"})
    api.chat_refusals[-1234] = Refusal(
        400, "Bad Request: group chat was upgraded", migrate_to_chat_id=GROUP["id"]
    )
    member.post(caption="/id", **member.file(hall_note(2)))

    [reply] = await until(lambda: api.sent)

    assert (reply.chat_id, reply.quoted) == (GROUP["id"], None)
    assert reply.text.startswith("🎵 Copper Rain")
    member.chat = GROUP
    assert await member.tap(reply, "Wrong song") is None


@pytest.mark.parametrize("language", LANGUAGES)
async def test_every_hint_gives_the_command_that_reaches_the_bot_in_privacy_mode(api, polling, language):
    member = User(api, chat=GROUP, language=language)
    for command in ("/help", "/start", "/id", f"/history@{USERNAME}"):
        assert re.findall(r"/id[@\w]*", (await member.ask(command)).text) == [f"/id@{USERNAME}"]
