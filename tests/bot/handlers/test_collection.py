"""Copies, similar tracks and set lists in Telegram."""

from dataclasses import replace

import pytest

from gigprint.bot.handlers import identify, services, setlist
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd
from tests.bot.users import User, until
from tests.music import ABSENT, SONGS, hall_note, joined, live, studio


@pytest.fixture(autouse=True)
def _short_concerts(monkeypatch):
    monkeypatch.setattr(setlist, "MAY_BE_A_CONCERT_SECONDS", 20)


def mp3(seed):
    return encode(studio(seed), "mp3", "libmp3lame", bit_rate=64_000)


async def test_an_admin_is_asked_about_a_copy(admin, user, library, api, data):
    question = await admin.send(mp3(2), "audio", file_name="again.mp3")
    assert "has this already: Marigold Static – Copper Rain" in question.text
    assert "the same recording" in question.text
    assert (len(await library.tracks()), (data / "uploads").exists()) == (6, False)
    assert "no duplicates" in (await admin.ask("/duplicates")).text

    assert "Only admins" in await user.tap_once(question, question.buttons["Add anyway"])
    await admin.tap_once(question, question.buttons["Add anyway"])
    await until(lambda: question.text.startswith("Added again."))
    listing = (await admin.ask("/duplicates")).text.replace("\u2060", "")
    assert listing.startswith("1 group of duplicates")
    assert "again.mp3: the same recording" in listing

    orphan = await admin.send(mp3(3), "audio")
    api.deleted_messages.add(orphan.quoted)
    await admin.tap_once(orphan, orphan.buttons["Add anyway"])
    await until(lambda: "no longer see that file" in orphan.text)


async def test_the_similar_button_lists_other_songs_and_leads_back(user, library):
    reply = await user.send(hall_note(2))
    answer, button = reply.text, reply.buttons["Similar"]
    await user.tap(reply, "Similar")
    heading, _, *listed = reply.text.splitlines()
    assert heading == "🎧 Sounds like Marigold Static – Copper Rain:"
    titles = sorted(line.partition(" – ")[2].partition(" · ")[0] for line in listed)
    assert titles == sorted(title for title, _ in SONGS if title != "Copper Rain")
    await user.tap(reply, "Back")
    assert reply.text == answer

    await library.remove(*(track.id for track in await library.tracks() if track.title == "Copper Rain"))
    await user.tap(reply, data=button)
    assert "no longer in the library" in reply.text


async def test_several_songs_get_a_set_list_and_one_song_its_name(user):
    heading, first, second = (
        await user.send(encode(joined(live(2), crowd(10), live(ABSENT))))
    ).text.splitlines()
    assert heading.startswith("📋 Set list: 2 songs in 1:")
    assert (first, second[5:]) == ("0:00 Marigold Static – Copper Rain", "A song that I do not know")
    assert (await user.send(encode(live(2)))).text.startswith("🎵 Copper Rain")


async def test_what_is_too_long_for_a_note_is_a_concert(user, monkeypatch):
    monkeypatch.setattr(identify, "LIMITS", replace(identify.LIMITS, max_seconds=5))
    assert (await user.send(hall_note(2))).text.startswith("📋 Set list: 1 song")
    monkeypatch.setattr(setlist, "LIMITS", replace(setlist.LIMITS, max_seconds=8))
    assert "which is my limit" in (await user.send(hall_note(2))).text


async def test_set_lists_leave_room_for_voice_notes(api, serving, monkeypatch):
    monkeypatch.setattr(services, "_SETLISTS_AT_ONCE", 0)
    monkeypatch.setattr(setlist, "IS_A_CONCERT_SECONDS", 25)
    async with serving():
        assert "again in a few minutes" in (await User(api).send(encode(studio(2)))).text
        assert (await User(api).send(hall_note(2))).text.startswith("🎵 Copper Rain")
