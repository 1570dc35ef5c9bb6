from tests.bot.loopback import Refusal
from tests.bot.users import User
from tests.music import ABSENT, hall_note, live_note
from tests.postgres import on_both


async def test_other_guesses_unfold_and_fold_in_the_same_message(user, api):
    reply = await user.send(hall_note(2))
    folded = reply.text

    await user.tap(reply, "Other guesses")
    assert [line[:2] for line in reply.text.splitlines()[-4:]] == ["1.", "2.", "3.", "4."]
    await user.tap(reply, "Hide guesses")
    assert reply.text == folded
    assert api.sent == [reply]


@on_both
async def test_wrong_song_offers_the_other_four_and_records_the_choice(user, admin):
    reply = await user.send(hall_note(2))
    await user.tap(reply, "Wrong song")
    *offered, none, back = reply.buttons
    assert (len(offered), none, back) == (4, "None of these", "Back")
    assert not any("Copper Rain" in name for name in offered)

    await user.tap(reply, offered[1])

    assert reply.text.startswith(f"🎵 {offered[1].partition(' – ')[2]}")
    assert f"1. {offered[1].partition(' – ')[2]} · " in (await user.ask("/tonight")).text
    misses = (await admin.ask("/misses")).text
    assert "wrong song: 1" in misses
    assert f"The user chose: {offered[1]}" in misses
    assert str(user.id) not in misses


async def test_none_of_these_leaves_the_evening_and_back_undoes_it(user, admin):
    reply = await user.send(hall_note(2))
    await user.tap(reply, "Wrong song")
    await user.tap(reply, "None of these")
    assert "No songs yet" in (await user.ask("/tonight")).text

    await user.tap(reply, "Back")
    await user.tap(reply, "Back")
    assert reply.text.startswith("🎵 Copper Rain")
    assert "No misses" in (await admin.ask("/misses")).text


async def test_a_guess_can_be_confirmed(user, never_clear):
    reply = await user.send(live_note(ABSENT))
    third = reply.text.splitlines()[3].removeprefix("3. ").rpartition(" · ")[0]

    await user.tap(reply, "✓ 3")

    assert "Spotify" in reply.buttons
    assert third.partition(" – ")[2] in (await user.ask("/tonight")).text


@on_both
async def test_forged_data_changes_nothing(user, api):
    reply = await user.send(hall_note(2))
    wrong = reply.buttons["Wrong song"]
    answer_id = wrong.partition(":")[2]

    for data in (
        f"pick:{answer_id}:9",
        "wrong:999",
        "wrong:" + "9" * 39,
        "wrong:-1",
        "pick",
        "<b>",
        "more:x",
    ):
        assert await user.tap_once(reply, data) == "This button no longer works."
    assert await User(api).tap_once(reply, wrong) == "This button no longer works."
    assert "Only admins" in await user.tap_once(reply, "erase:1")
    assert not reply.earlier_texts


@on_both
async def test_buttons_outlive_a_restart_and_the_library(api, serving, library, music):
    user = User(api)
    async with serving():
        reply = await user.send(hall_note(2))
    await library.remove(music)
    async with serving():
        await user.tap(reply, "Other guesses")
    assert "4. " in reply.text


async def test_a_late_tap_on_a_deleted_message_gets_a_new_message(user, api):
    reply = await user.send(hall_note(2))
    api.deleted_messages.add(reply.id)
    api.faults["answerCallbackQuery"].append(Refusal(400, "Bad Request: query is too old"))

    await user.tap_once(reply, reply.buttons["Wrong song"])
    await user.tap_once(reply, "settle")

    assert "Was it one of these?" in api.sent[-1].text
