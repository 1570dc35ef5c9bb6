from io import BytesIO

from PIL import Image, ImageColor

import gigprint
from gigprint.core.plots.pen import HIGHLIGHT
from gigprint.core.synthesis.bands import LIVE_BAND
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import crowd, in_hall
from tests.bot.users import User, until
from tests.chords import song, strum
from tests.music import excerpt, hall_note, live_note


def chords_line(reply):
    return next((line for line in reply.text.splitlines() if line.startswith("🎼")), None)


async def chart_under(user, reply):
    before = len(user.api.sent)
    await user.tap_once(reply, reply.buttons["Chords"])
    return (await until(lambda: user.api.sent[before:]))[0]


async def press(user, chart, label):
    before = chart.fields["photo"]
    await user.tap_once(chart, chart.buttons[label])
    await until(lambda: chart.fields["photo"] != before)


def is_marked(chart):
    colours = Image.open(BytesIO(chart.fields["photo"])).getcolors(1 << 16)
    return ImageColor.getrgb(HIGHLIGHT) in [colour for _, colour in colours]


async def test_a_known_song_is_charted_whole_in_tonights_key(user, library):
    [track] = [track for track in await library.tracks() if track.title == "Copper Rain"]
    tonight = (await library.chords(track)).transposed(-2)
    key = tonight.key.replace("b ", "♭ ").replace("#", "♯")
    reply = await user.send(live_note(2))
    assert chords_line(reply).startswith(f"🎼 {key} · ")
    chart = await chart_under(user, reply)
    assert f"Copper Rain\n{key} · " in chart.text
    assert ("from 0:10" in chart.text or "from 0:09" in chart.text, is_marked(chart)) == (True, True)

    await library.remove(track.id)
    assert await user.tap_once(chart, chart.buttons["♯ Up"]) == "This button no longer works."


async def test_an_unknown_song_has_its_own_chords_and_the_buttons_change_them(user):
    reply = await user.send(voice_note(in_hall(excerpt(song(band=LIVE_BAND), 0.1, 15), snr_db=20)))
    assert chords_line(reply) == "🎼 F major · 108 BPM · F – Dm – B♭ – C7 – F – Am"
    chart = await chart_under(user, reply)
    assert not is_marked(chart)
    await press(user, chart, "♯ Up")
    assert "F♯ major · 108 BPM · a semitone up" in chart.text
    await press(user, chart, "Simplify")
    await press(user, chart, next(label for label in chart.buttons if label.startswith("Capo")))
    assert "These are the shapes of" in chart.text
    await press(user, chart, "Piano")
    assert (list(chart.buttons), "capo" in chart.text) == (
        ["♭ Down", "♯ Up", "Guitar", "Ukulele", "Full chords", "PDF", "ChordPro", "MIDI"],
        False,
    )
    await press(user, chart, "Ukulele")

    for forged in ("chart:1:9:0:000:", "chart:1::7:000:", "chart:999::0:000:", "chords"):
        assert await user.tap_once(chart, forged) == "This button no longer works."
    stranger = User(user.api, chat=user.chat)
    assert "who asked" in await stranger.tap_once(chart, chart.buttons["Guitar"])


async def test_an_idle_bot_reads_every_song_ahead(api, serving, library, monkeypatch):
    monkeypatch.setattr("gigprint.bot.service.READ_AHEAD_PAUSE_SECONDS", 0.01)
    (folder := library.data / "cache/chords").mkdir(parents=True)
    (folder / "999-0.json").write_text("{}")
    async with serving():
        await until(lambda: sorted(path.name[0] for path in folder.glob("*.json")) == list("123456"))
        first, second, *_ = await library.tracks()
        next(folder.glob(f"{first.id}-*")).write_text('{"chords": [')
        assert (await library.chords(first)).played
        monkeypatch.delattr("gigprint.index.chords.tracks.estimate_harmony")
        assert "BPM" in (await User(api).ask(second.title)).text


async def test_a_long_song_turns_pages(user, monkeypatch):
    monkeypatch.setattr("gigprint.core.plots.chord_sheet._PAGE_LINES", 1)
    chart = await chart_under(user, await user.send(hall_note(2, start=1, seconds=5)))
    assert ("Page 1 of" in chart.text, "‹ Earlier" in chart.buttons) == (True, False)
    await press(user, chart, "Later ›")
    await press(user, chart, "Later ›")
    assert ("Page 3 of" in chart.text, is_marked(chart)) == (True, False)


async def test_a_strum_gets_its_chord_and_is_no_miss(user, admin):
    reply = await user.send(voice_note(strum("F#:min", cents=-25)))
    first, runner_up, tuning = reply.text.splitlines()
    assert (first, runner_up[:12], tuning[:7]) == ("🎸 F♯m · F♯ A C♯", "Less likely:", "Tuned 2")
    assert "Piano" in (await chart_under(user, reply)).buttons
    assert "Paper Lanterns" not in (await admin.ask("/misses")).text
    await user.tap(reply, "It is a song")
    assert "I am not sure" in reply.text

    assert (await user.send(voice_note(strum("C:maj", seconds=0.7)))).text.startswith("🎸 C ·")
    noise = await user.send(voice_note(crowd(9)))
    assert (chords_line(noise), "Chords" in noise.buttons) == (None, False)


async def test_a_strum_needs_no_library(api, serving, tmp_path):
    async with gigprint.Library(tmp_path / "empty") as empty, serving(empty):
        reply = await (user := User(api, language="ru")).send(encode(strum("G:maj")))
        assert (reply.text[:11], list(reply.buttons)) == ("🎸 G · G B D", ["Аккорды"])
        await user.tap_once(reply, reply.buttons["Аккорды"])
        await until(lambda: api.called("sendPhoto"))
