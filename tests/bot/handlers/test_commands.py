import csv
import re
import subprocess
from io import StringIO

from gigprint.bot import service
from gigprint.bot.store.users import EVENING_HOURS
from tests.bot.users import ADMIN_ID, User, until
from tests.music import hall_note, live_note, write_track
from tests.postgres import on_both


@on_both
async def test_the_language_follows_telegram_until_it_is_chosen(api, polling):
    user = User(api, language="ru")
    assert "на два полутона ниже, чуть быстрее" in (await user.send(live_note(2))).text

    question = await user.ask("/language")
    await user.tap(question, "Українська")
    assert question.text == "Говоритиму українською."
    assert "на два півтони нижче" in (await user.send(live_note(2))).text

    assert "по-русски" in (await user.ask("/language auto")).text
    assert "voice note" in (await User(api, language="pt-br").ask("/help")).text


async def test_an_artist_narrows_the_search_and_every_answer_says_so(user):
    chosen = await user.ask("/artist marygold STATIK")
    assert "only Marigold Static" in chosen.text

    assert "Only Marigold Static" in (await user.send(hall_note(2))).text
    elsewhere = await user.send(hall_note(0))
    assert "Only Marigold Static" in elsewhere.text
    assert "Paper Lanterns" not in elsewhere.text
    assert "nothing has changed" in (await user.ask("/artist <Nobody>")).text
    assert "Search all artists" in (await user.ask("/artist")).buttons

    await user.tap(chosen, "Search all artists")
    cleared = await user.send(hall_note(0))
    assert cleared.text.startswith("🎵 Paper Lanterns")
    assert "Only" not in cleared.text


@on_both
async def test_an_artist_ends_by_word_with_the_evening_or_with_their_tracks(user, sql, library, music):
    for ending in (
        lambda: user.ask("/artist off"),
        lambda: sql("UPDATE people SET artist_until = artist_until - ?", EVENING_HOURS * 3600),
        lambda: library.remove(music / "4.flac"),
    ):
        assert "Океан Снів" in (await user.ask("/artist okean sniv")).text
        await ending()
        assert (await user.send(hall_note(0))).text.startswith("🎵 Paper Lanterns")


async def test_tonight_is_in_order_with_repeats_joined_and_yesterday_left_out(user, api, sql):
    await user.send(hall_note(1))
    await sql("UPDATE answers SET at = at - 86400")
    await User(api).send(hall_note(3))
    for seed in (2, 2, 0, 2):
        await user.send(hall_note(seed))

    heading, _day, *songs = (await user.ask("/tonight")).text.splitlines()
    assert [heading, *(re.fullmatch(r"(.*) · \d\d:\d\d", song)[1] for song in songs)] == [
        "Tonight: 3 songs",
        "1. Marigold Static – Copper Rain",
        "2. The Night Ferries – Paper Lanterns",
        "3. Marigold Static – Copper Rain",
    ]


@on_both
async def test_history_pages_and_exports_text_that_is_no_formula(user, api, library, tmp_path):
    assert "not named a song" in (await user.ask("/history")).text
    await library.add(write_track(tmp_path / "odd.flac", 50, title="=SUM(A1)", artist="@Ї"))
    await user.send(hall_note(50))
    note = user.file(hall_note(2))
    for _ in range(10):
        await user.ask(**note)

    page = await user.ask("/history")
    assert page.text.count("Copper Rain") == 10
    await user.tap(page, "Older ›")
    assert "page 2 of 2" in page.text
    assert "=SUM(A1)" in page.text
    assert list(page.buttons) == ["‹ Newer", "Export CSV"]

    await user.tap(page, "Export CSV")
    rows = list(csv.DictReader(StringIO(api.sent[-1].fields["document"].decode("utf-8-sig"))))
    assert len(rows) == 11
    assert (rows[0]["title"], rows[0]["artist"], rows[0]["seconds into the song"]) == (
        "'=SUM(A1)",
        "'@Ї",
        "10",
    )


async def test_no_sound_is_stored_and_forget_leaves_no_byte_of_the_user(api, serving, data, monkeypatch):
    monkeypatch.setattr(service, "TIDY_SECONDS", 0.05)
    user, other = User(api, 6_123_456_789), User(api)

    def stored(*traces):
        # Not with `open`: closing a file here would drop this process's SQLite locks on it.
        dump = subprocess.run(
            ["cat", *(path for path in data.rglob("*") if path.is_file())], capture_output=True
        )
        return any(trace in dump.stdout for trace in traces)

    async with serving():
        assert "/forget" in (await user.ask("/privacy")).text
        await user.ask("/artist marigold")
        await user.send(hall_note(2))
        await other.send(hall_note(0))
        assert stored(user.id.to_bytes(6))
        assert not stored(hall_note(2)[2000:2040])

        await user.ask("/forget")
        await until(lambda: not stored(user.id.to_bytes(6), str(user.id).encode(), b"Zaphod"))
        assert "Paper Lanterns" in (await other.ask("/tonight")).text
        assert "searching all artists" in (await user.ask("/artist")).text


async def test_a_forwarded_or_edited_command_does_nothing(user, api):
    await user.send(hall_note(2))
    edit = user.update("/forget")
    api.queue({"update_id": edit["update_id"], "edited_message": edit["message"]})
    await user.ask("/forget", forward_origin={"type": "hidden_user", "date": 1, "sender_user_name": "Eve"})

    assert "Copper Rain" in (await user.ask("/tonight")).text
    assert not user.replies_to(edit)


async def test_whoami_and_the_menus(user, api):
    assert (await user.ask("/whoami")).text == f"Your Telegram id is {user.id}."

    await until(lambda: len(api.called("setMyCommands")) == 9)
    menus = {
        (call["scope"].get("chat_id", call["scope"]["type"]), call.get("language_code")): {
            command["command"] for command in call["commands"]
        }
        for call in api.called("setMyCommands")
    }
    assert menus[ADMIN_ID, "uk"] - menus["default", None] == {
        "stats",
        "misses",
        "remove",
        "reindex",
        "duplicates",
    }
    assert menus[ADMIN_ID, "uk"] > menus["default", None]
