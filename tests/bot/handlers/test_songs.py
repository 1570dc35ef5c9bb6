"""Asking by name, browsing, taking a chart away, and inline mode."""

import json

from gigprint.bot.wording import catalogue
from tests.bot.loopback import USERNAME, Refusal
from tests.bot.users import ADMIN_ID, User, until
from tests.music import hall_note


async def newly_sent(user, message, label):
    before = len(user.api.sent)
    await user.tap_once(message, message.buttons[label])
    return (await until(lambda: user.api.sent[before:]))[0]


async def inline(user, query):
    number = user.update()["update_id"]
    asked = {"id": str(number), "from": user.sender, "query": query, "offset": ""}
    user.api.queue({"update_id": number, "inline_query": asked})

    def answers():
        return [
            call for call in user.api.called("answerInlineQuery") if call["inline_query_id"] == str(number)
        ]

    return json.loads((await until(answers))[0]["results"])


async def test_a_song_is_found_by_name_and_its_chart_taken_away(user, api, library):
    card = await user.ask("coper rain")
    assert card.text.startswith("🎵 Copper Rain\nMarigold Static\n")
    assert (await User(api, chat={"id": -5, "type": "group"}).ask("/chords Copper Rain")).text == card.text

    chart = await newly_sent(user, card, "Chords")
    assert ("Copper Rain" in chart.text, "yellow" in chart.text) == (True, False)
    for label, start in (
        ("PDF", b"%PDF"),
        ("ChordPro", b"{title: Copper Rain}\n{artist: Ma"),
        ("MIDI", b"MThd"),
    ):
        assert (await newly_sent(user, chart, label)).fields["document"].startswith(start)

    which = await user.ask("/chords night ferries")
    assert list(which.buttons) == [
        "Paper Lanterns – The Night Ferries",
        "Salt on the Wire – The Night Ferries",
    ]
    await user.tap(which, "Salt on the Wire – The Night Ferries")
    assert which.text.startswith("🎵 Salt on the Wire")
    await user.tap(which, "Similar")
    assert which.text.startswith("🎧 Sounds like")

    unknown = await user.ask(f"<b>{api.url}/song.mp3")
    assert ("no song like “<b>" in unknown.text, "I know 6 songs by" in unknown.text) == (True, True)
    assert not api.called("song.mp3")
    await library.remove((await library.tracks(search="Copper Rain"))[0].id)
    assert await user.tap_once(card, card.buttons["Chords"]) == "This button no longer works."


async def test_the_start_says_what_is_known_and_leads_to_every_song(user, monkeypatch):
    monkeypatch.setattr(catalogue, "PAGE_BUTTONS", 3)
    start = await user.ask("/start")
    assert "I know 6 songs by Marigold Static, The Night Ferries, " in start.text
    page = await newly_sent(user, start, "Browse my songs")
    assert list(page.buttons) == [
        "Björk & the Beetles (1)",
        "Marigold Static (2)",
        "The Night Ferries (2)",
        "›",
    ]
    await user.tap(page, "›")
    await user.tap(page, "Океан Снів (1)")
    assert list(page.buttons) == ["Тиха вода", "All artists"]
    await user.tap(page, "Тиха вода")
    assert page.text.startswith("🎵 Тиха вода")


async def test_a_hidden_catalogue_gives_away_only_what_is_named_in_full(api, serving):
    user = User(api)
    async with serving(hide_catalogue=True):
        replies = [await user.ask(text) for text in ("/start", "/songs", "Marigold", "/chords copper")]
        await user.tap(replies[0], data="songs:0")
        assert not any("Static" in reply.text or "6" in reply.text or reply.buttons for reply in replies)
        assert await inline(user, "co") == []
        assert (await user.ask("copper rain")).text.startswith("🎵 Copper Rain")
        assert "Marigold Static (2)" in (await User(api, ADMIN_ID).ask("/songs")).buttons


async def test_a_card_and_the_evening_are_shared_inline(api, serving):
    api.has_inline_mode, user = True, User(api)
    async with serving():
        [result] = await inline(user, (await user.send(hall_note(2))).buttons["Share"])
        text = result["input_message_content"]["message_text"]
        assert (text.startswith("🎵 <b>Copper Rain</b>"), "BPM" in text) == (True, True)
        link, _, mark = result["reply_markup"]["inline_keyboard"][-1][0]["url"].partition("?start=")
        assert link == f"https://t.me/{USERNAME}"
        assert (await User(api).ask(f"/start {mark}")).text.startswith("🎵 Copper Rain")

        tonight = await user.ask("/tonight")
        evening, song = await inline(user, tonight.buttons["Share"])
        assert ("1. Copper Rain" in evening["input_message_content"]["message_text"], song["id"]) == (
            True,
            mark,
        )
        playlist = (await newly_sent(user, tonight, "Playlist file")).fields["document"].decode().splitlines()
        assert playlist[:2] == ["#EXTM3U", "#EXTINF:31,Marigold Static - Copper Rain"]
        assert playlist[2].startswith("https://")

        sent = len(api.sent)
        api.faults["answerInlineQuery"].append(Refusal(400, "Bad Request: query is too old"))
        await inline(user, "salt")
        assert (await inline(User(api), ""), await inline(user, "zzz"), len(api.sent)) == ([], [], sent)
