import shutil

import filelock

import gigprint
from gigprint.bot.handlers import reindex
from gigprint.core.synthesis.encoding import encode
from tests.bot.users import ADMIN_ID, User, until
from tests.music import ABSENT, hall_note, live_note, studio, write_track
from tests.postgres import on_both


async def test_only_admins_change_or_see_anything(user, library, never_clear):
    for command in ("/stats", "/misses", "/remove copper", "/reindex"):
        assert "Only admins" in (await user.ask(command)).text
    assert "not sure" in (await user.send(encode(studio(50)), "audio")).text
    assert len(await library.tracks()) == 6


@on_both
async def test_an_admins_file_is_added_once_and_removed_with_its_copy(admin, user, data):
    flac = encode(studio(50))
    added = await admin.send(flac, "audio", file_name="x.flac", title="Fresh", performer="Newcomer")
    assert added.text.startswith("Added Newcomer – Fresh.")
    assert (await user.send(hall_note(50))).text.startswith("🎵 Fresh")
    assert "has this file already" in (await admin.send(flac, "document", file_name="again.flac")).text

    await admin.tap(added, "Remove")
    await admin.tap_once(added, added.buttons["Remove"])
    await until(lambda: added.text == "Removed Newcomer – Fresh.")
    assert not list((data / "uploads").iterdir())


async def test_an_admins_voice_note_or_captioned_file_is_identified(admin, library):
    assert (await admin.send(hall_note(2))).text.startswith("🎵 Copper Rain")
    assert (await admin.ask(caption="/id", **admin.file(hall_note(2), "audio"))).text.startswith(
        "🎵 Copper Rain"
    )
    assert len(await library.tracks()) == 6


async def test_an_upload_stays_inside_its_folder_and_a_bad_one_is_not_kept(admin, library, data):
    assert "not sound or video" in (await admin.send(b"text" * 99, "document", file_name="a.mp3")).text
    assert not list(data.glob("uploads/*"))

    await admin.send(encode(studio(50)), "document", file_name="../../../" + "я" * 300 + ".flac")
    [track] = [track for track in await library.tracks() if "яяя" in track.title]
    assert track.path.resolve().parent.parent == (data / "uploads").resolve()


async def test_remove_asks_first_and_deletes_no_file(admin, library, music):
    assert "No track matches" in (await admin.ask("/remove <nothing>")).text
    question = await admin.ask("/remove copper")
    await admin.tap(question, "Cancel")
    assert question.text == "Nothing was changed."

    question = await admin.ask("/remove MARIGOLD")
    await admin.tap(question, next(label for label in question.buttons if "Last Tram" in label))
    assert len(await library.tracks()) == 6
    await admin.tap_once(question, confirm := question.buttons["Remove"])
    await until(lambda: question.text.startswith("Removed"))
    await admin.tap_once(question, confirm)
    await until(lambda: "no longer" in question.text)

    assert len(await library.tracks()) == 5
    assert (music / "3.flac").exists()


@on_both
async def test_stats_and_misses_count_what_happened(admin, user):
    await user.send(hall_note(2))
    unsure = await user.send(live_note(ABSENT))

    stats = (await admin.ask("/stats")).text
    assert "6 tracks, 4 artists" in stats
    assert "Last 24 hours: 2 recordings from 1 user; not sure: 1, wrong song: 0" in stats
    first_guess = unsure.text.splitlines()[1].partition(" – ")[2].partition(" · ")[0]
    assert (await admin.ask("/misses")).text.splitlines()[-1].startswith(first_guess)


async def test_reindex_reports_in_one_message_while_the_bot_answers(
    admin, api, library, tmp_path, monkeypatch
):
    monkeypatch.setattr(reindex, "EDIT_SECONDS", 0.02)
    for folder, seed in (("more", 50), ("unplugged", 51)):
        await library.build(write_track(tmp_path / folder / "a.flac", seed).parent)
    shutil.rmtree(tmp_path / "unplugged")
    write_track(tmp_path / "more" / "b.flac", 52)
    (tmp_path / "more" / "<bad>.mp3").write_text("text")

    with filelock.FileLock(library.data / "writer.lock"):  # Holds the rebuild open.
        progress = await admin.reply_to(command := admin.post("/reindex"))
        assert (await admin.send(hall_note(2))).text.startswith("🎵 Copper Rain")
    await until(lambda: progress.text.startswith("Done."))

    assert "Added: 1, updated: 0, moved: 0, unchanged: 7, missing: 0, failed: 1" in progress.text
    assert "holds no music" in progress.text
    assert "<bad>" in progress.text
    assert any(text.startswith("Indexing more") for text in progress.earlier_texts)
    assert admin.replies_to(command) == [progress]


async def test_a_busy_library_is_explained(api, serving, data):
    async with gigprint.Library(data, wait_seconds=0) as library, serving(library):
        with filelock.FileLock(data / "writer.lock"):
            assert "Another program" in (await User(api, ADMIN_ID).send(encode(studio(50)), "audio")).text
    assert not list((data / "uploads").iterdir())
