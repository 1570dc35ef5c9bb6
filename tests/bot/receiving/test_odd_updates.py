"""No update, however new, old or malformed, stops either way of receiving or holds up the next one."""

import asyncio
import json
from copy import deepcopy
from random import Random

import pytest

from tests.bot.loopback import USERNAME
from tests.bot.users import ADMIN_ID, User, until
from tests.music import hall_note

PRIVATE_WORDS = "words for nobody else"
ODD_TEXT = ("", "\x00", "\ud83d", "\u202e<b>&", "/", "/id@", "/history ²", "/artist \x00\udc00", "я" * 5000)
ODD_VALUES = (*ODD_TEXT, None, True, 0, -1, 2**63, -(2**70), 1.5, float("nan"), [], [[]], {}, {"id": {}})


@pytest.fixture(params=["polling", "webhook"])
async def receive(request, api, serving, site):
    """Hands over updates, or their raw JSON, and returns when they are acknowledged."""

    async def by_polling(updates):
        bodies = [update if isinstance(update, bytes) else json.dumps(update).encode() for update in updates]
        api.faults["getUpdates"].append(b'{"ok":true,"result":[' + b",".join(bodies) + b"]}")
        await until(lambda: not api.faults["getUpdates"])
        asked = len(api.called("getUpdates"))
        await until(lambda: len(api.called("getUpdates")) > asked)

    async def by_webhook(updates):
        headers = {"X-Telegram-Bot-Api-Secret-Token": api.webhook["secret_token"]}
        for update in updates:
            body = update if isinstance(update, bytes) else json.dumps(update)
            assert (await site.post("/hook", content=body, headers=headers)).status_code == 200, update

    hook = {"webhook_url": "https://bot.example.org/hook", "listen": f"127.0.0.1:{site.base_url.port}"}
    async with serving(**hook if request.param == "webhook" else {}):
        yield by_webhook if request.param == "webhook" else by_polling


def real_updates(api, random):
    user = User(api, random.choice([None, None, ADMIN_ID]))
    member = User(api, chat={"id": -random.randrange(1, 10**6), "type": "supergroup"})
    quoted = member.update(**member.file(b""))["message"]
    tap = user.update()
    tap["callback_query"] = {
        "id": "1",
        "from": user.sender,
        "message": tap.pop("message"),
        "data": "pick:1:0",
    }
    return [
        user.update(
            random.choice(["/songs", "zz", "/artist Björk", "/history 2", "/language uk", "/remove 99"])
        ),
        user.update(**user.file(b"", "audio", title="Title", performer="Band", file_name="a.mp3")),
        member.update(f"/id@{USERNAME}", reply_to_message=quoted, message_thread_id=7, is_topic_message=True),
        member.update("/id", external_reply={"origin": {"type": "hidden_user"}, **member.file(b"")}),
        member.update(pinned_message={"message_id": 5, "date": 0, "chat": member.chat}),
        tap,
        {
            "update_id": user.update()["update_id"],
            "inline_query": {"id": "1", "from": user.sender, "query": "zz"},
        },
    ]


def mutated(update, random):
    def fields(value):
        for name, inner in value.items() if isinstance(value, dict) else ():
            yield value, name
            yield from fields(inner)

    update = json.loads(json.dumps(update))
    for _ in range(random.choice([1, 1, 2])):
        owner, name = random.choice(list(fields(update)))
        change = random.choice(["remove", "add", "retype", "reword"])
        if change == "remove" and len(owner) > 1:
            del owner[name]
        elif change == "reword" and isinstance(owner[name], str):
            owner[name] += random.choice(ODD_TEXT)
        else:
            added = random.choice(["from_the_future", "poll", "voice", "external_reply", "sender_chat"])
            owner[added if change == "add" else name] = deepcopy(random.choice(ODD_VALUES))
    return update


@pytest.mark.parametrize(
    ("receive", "backend"), [("polling", "sqlite"), ("webhook", "postgres")], indirect=["receive"]
)
async def test_mutated_updates_are_acknowledged_and_the_next_is_answered(api, receive, sql, caplog):
    random = Random(12)
    for _ in range(2):
        odd = [mutated(update, random) for _ in range(8) for update in real_updates(api, random)]
        sound = (user := User(api)).update("/help")
        await receive([*odd, sound])
        await user.reply_to(sound)
        if not api.webhook:
            assert sound["update_id"] + 1 in [call.get("offset") for call in api.called("getUpdates")]
    async with asyncio.timeout(120):
        while await sql("SELECT 1 FROM inbox WHERE payload IS NOT NULL"):
            await asyncio.sleep(0.05)
    assert "is skipped" in caplog.text
    assert "Traceback" not in caplog.text


async def test_what_the_telegram_library_cannot_parse_costs_no_other_update(api, receive, caplog):
    user = User(api)
    old_poll = {"id": "1", "question": PRIVATE_WORDS, "options": [{"text": "a"}]}
    pin = user.update(pinned_message={"message_id": 5, "date": 0, "chat": user.chat})
    wrong_type = user.update(caption=[PRIVATE_WORDS])
    not_json = [
        b'{"update_id":%d,\n"message":%s}' % (user.update()["update_id"], damage)
        for damage in (b"[" * 100_000, b"9" * 5000, b'{"text":"\\x %s"}' % PRIVATE_WORDS.encode())
    ]
    answered = [
        user.update(poll=old_poll),
        user.update("/help", reply_to_message=user.update(poll=old_poll)["message"]),
        user.update(**user.file(hall_note(2), "document", file_name="a cut emoji \ud83c")),
    ]
    api.echo = {"reply_to_message": answered[0]["message"]}  # A sent message comes back with what it quotes.

    await receive([pin, wrong_type, *not_json, *answered])

    assert (await user.reply_to(answered[-1])).text.startswith("🎵 Copper Rain")
    assert [sent.quoted for sent in api.sent] == [update["message"]["message_id"] for update in answered]
    assert f"Update {wrong_type['update_id']} is skipped: message.caption" in caplog.text
    assert PRIVATE_WORDS not in caplog.text


async def test_a_reply_that_is_no_list_of_updates_is_survived_and_not_logged(user, api, caplog):
    api.faults["getUpdates"] += [PRIVATE_WORDS.encode(), b"[]", b"{}", b'{"result":7}', b'{"result":[7,{}]}']
    await until(lambda: not api.faults["getUpdates"])
    await user.ask("/help")
    assert PRIVATE_WORDS not in caplog.text


async def test_a_stored_update_that_cannot_be_read_does_not_stop_the_start(api, serving, sql):
    async with serving():
        await User(api).ask("/help")
    await sql("UPDATE inbox SET payload = ?", '{"update_id": 1, "message": 7}')
    async with serving():
        await User(api).ask("/help")
    assert await sql("SELECT payload FROM inbox ORDER BY id LIMIT 1") == [(None,)]
