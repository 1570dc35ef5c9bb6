import asyncio

import numpy as np
import pytest

import gigprint
from gigprint.bot.handlers import identify, setlist
from gigprint.bot.wording import cards
from gigprint.core.limits import Limits
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import crowd
from tests.bot.users import User, until
from tests.chords import song
from tests.music import ABSENT, SONGS, excerpt, hall_note, live_note, studio, write_track
from tests.postgres import on_both
from tests.tunes import hum_file, midi


def guessed(reply):
    return [title for title, _ in SONGS if title in reply.text]


async def test_a_live_take_is_named_with_its_place_key_and_tempo(user, api):
    reply = await user.send(live_note(2, semitones=-2, tempo=1.08, start=12))

    assert reply.text.splitlines()[:3] == [
        "🎵 Copper Rain",
        "Marigold Static",
        "At 0:12 · two semitones lower, a little faster",
    ]
    assert guessed(reply) == ["Copper Rain"]
    assert reply.buttons["Spotify"] == "https://open.spotify.com/search/Marigold%20Static%20Copper%20Rain"
    methods = [method for method, _ in api.calls]
    assert methods.index("sendChatAction") < methods.index("sendMessage")


async def test_every_kind_of_message_with_sound_is_heard_whatever_it_claims(user):
    sound = excerpt(studio(1))
    aac = encode(sound, "mp4", "aac", rate=44_100)
    for content, kind, claims in [
        (encode(sound, "ogg", "libopus", rate=16_000, bit_rate=16_000), "voice", {"duration": 0}),
        (encode(sound, "ogg", "libopus", rate=48_000, bit_rate=160_000), "voice", {"duration": 99_999}),
        (aac, "voice", {"mime_type": "audio/ogg"}),
        (encode(sound, "mp3", "libmp3lame"), "audio", {"file_size": 10**10}),
        (aac, "video_note", {}),
        (aac, "video", {}),
        (encode(sound), "document", {"mime_type": "application/octet-stream", "file_name": "notes.txt"}),
    ]:
        reply = await user.send(content, kind, **claims)
        assert reply.text.splitlines()[:3] == ["🎵 Salt on the Wire", "The Night Ferries", "At 0:10"], kind


async def test_an_absent_song_gets_five_guesses_and_the_tip_that_fits(user, api, never_clear):
    first = await user.send(live_note(ABSENT))
    second = await user.send(live_note(ABSENT, start=20))
    short = await User(api).send(live_note(ABSENT, seconds=3))

    assert first.text.startswith("🤔 I am not sure")
    assert len(guessed(first)) == 5
    assert "closer to the speakers" in first.text
    assert "may not be in my library" in second.text
    assert "longer note" in short.text


async def test_a_clear_unknown_song_is_called_absent_with_its_guesses_a_tap_away(user, monkeypatch):
    monkeypatch.setattr(cards, "_NEAR_SCORE", 0.5)
    reply = await user.send(voice_note(excerpt(song(), 1)))
    assert reply.text.startswith("🤷 This song is probably not in my library")
    assert ("I know 6 songs by" in reply.text, guessed(reply)) == (True, [])
    await user.tap(reply, "Nearest guesses")
    assert len(guessed(reply)) == 5


async def test_a_hum_is_named_by_its_tune_and_charted_in_its_key(user, admin):
    reply = await user.send(hum_file(2))
    assert reply.text.startswith("🎵 Copper Rain\nMarigold Static\nMatched the tune, from 0:")
    await user.tap_once(reply, reply.buttons["Chords in your key"])
    await until(lambda: "in the key that you hummed" in user.api.sent[-1].text)

    unknown = await user.send(hum_file(ABSENT))
    assert ("Hum another part" in unknown.text, "🎼" in unknown.text, "Genre" in unknown.text) == (
        True,
        False,
        False,
    )

    assert (
        "Added"
        in (await admin.send(midi(ABSENT), "document", file_name="Air.mid", mime_type="audio/midi")).text
    )
    tune = await User(user.api).send(hum_file(ABSENT))
    assert ("Matched the tune" in tune.text, "Similar" in tune.buttons) == (True, False)


async def test_only_a_fresh_and_different_note_counts_as_the_second(user, sql, never_clear):
    same = user.file(live_note(ABSENT))
    await user.ask(**same)
    assert "Send another note" in (await user.ask(**same)).text

    await sql("UPDATE answers SET at = at - ?", identify.SECOND_NOTE_SECONDS)
    assert "Send another note" in (await user.send(live_note(ABSENT, start=20))).text


async def test_a_bad_file_gets_its_cause(user, monkeypatch):
    monkeypatch.setattr(identify, "LIMITS", Limits(max_seconds=60))
    monkeypatch.setattr(setlist, "LIMITS", identify.LIMITS)
    for content, cause in [
        (b"", "empty"),
        (b"just some text " * 100, "not sound or video"),
        (voice_note(np.zeros(5 * RATE, np.float32)), "only silence"),
        (voice_note(crowd(1)[: RATE // 2]), "under a second"),
        (encode(np.tile(studio(0), 3)), "longer than 1 minute,"),
        (bytes(21 * 1024**2), "over 20 MB"),
    ]:
        assert cause in (await user.send(content, "document")).text


async def test_help_has_three_lines_and_all_else_gets_a_hint(user):
    for command in ("/start", "/help", "/start from-a-link", "/HELP"):
        assert len((await user.ask(command)).text.partition("\n\n")[0].splitlines()) == 3
    photo = [{"file_id": "p", "file_unique_id": "p", "width": 1, "height": 1}]
    for fields in ({"text": "what is this song?"}, {"text": "/nonsense"}, {"photo": photo}):
        assert "send me a voice note" in (await user.ask(**fields)).text


async def test_an_empty_library_says_so(api, serving, tmp_path):
    async with gigprint.Library(tmp_path / "empty") as empty, serving(empty):
        assert "no music yet" in (await User(api).send(hall_note(0))).text


@pytest.mark.parametrize("title", ["<b>&amp; <a href='x'>", "/forget @someone t.me/x", "<&>" * 100])
async def test_a_title_stays_text(user, library, tmp_path, title):
    await library.add(write_track(tmp_path / "odd.flac", 50, title=title, artist="</i>"))

    song, artist = (await user.send(hall_note(50))).text.splitlines()[:2]

    assert song.replace("\u2060", "").startswith(f"🎵 {title[:70]}")
    assert artist.replace("\u2060", "") == "</i>"
    assert not any(link in song for link in ("/forget", "@someone", "t.me"))


async def test_a_slow_file_holds_up_nobody_else(user, api):
    api.faults["download"].append(release := asyncio.Event())
    slow = user.post(**user.file(hall_note(0)))
    await until(lambda: api.called("download"))

    assert "Copper Rain" in (await User(api).send(hall_note(2))).text
    assert not user.replies_to(slow)
    release.set()
    assert (await user.reply_to(slow)).text.startswith("🎵 Paper Lanterns")


async def test_a_forwarded_note_is_searched_again_only_when_another_program_changed_the_library(
    user, api, data, tmp_path, never_clear
):
    note = user.file(hall_note(50))
    assert "not sure" in (await user.ask(**note)).text
    assert "not sure" in (await User(api).ask(**note)).text
    assert len(api.called("download")) == 1

    async with gigprint.Library(data) as other:
        await other.add(write_track(tmp_path / "New Song.flac", 50))
        assert (await User(api).ask(**note)).text.startswith("🎵 New Song")
        await other.remove(tmp_path / "New Song.flac")
        assert "New Song" not in (await User(api).ask(**note)).text


async def test_a_local_server_hands_over_a_path(user, api, tmp_path):
    (path := tmp_path / "note.oga").write_bytes(hall_note(3))

    assert (await user.send(path)).text.startswith("🎵 Last Tram Home")
    assert not api.called("download")


@on_both
async def test_an_album_of_ten_is_answered_in_order(user, api):
    album = [user.post(media_group_id="1", **user.file(hall_note(n % 5), "audio")) for n in range(10)]
    await user.reply_to(album[-1])

    assert [sent.text.splitlines()[0] for sent in api.sent] == [f"🎵 {SONGS[n % 5][0]}" for n in range(10)]
