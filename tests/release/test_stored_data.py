"""What a release stored opens whole: as it lies, from its backup, and after a move to PostgreSQL."""

import asyncio
import csv
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import gigprint
from tests.bot.loopback import Sent
from tests.bot.users import User, until
from tests.gigprint.command import json_lines, run
from tests.music import SONGS, hall_note, write_track
from tests.release.command_line import json_fields
from tests.release.compatibility import breaks
from tests.release.releases import SAMPLE_ROOT, uploads_in
from tests.release.running_bot import LaterBotApi, running_bot


async def check_library(library, contents, uploads_under=SAMPLE_ROOT / "data"):
    tracks = {track.title: track for track in await library.tracks()}
    assert len(tracks) == len(contents["tracks"])
    for fields in contents["tracks"].values():
        path = Path(fields["path"].replace(str(SAMPLE_ROOT / "data"), str(uploads_under)))
        assert {name: getattr(tracks[fields["title"]], name) for name in fields} == fields | {"path": path}
    assert list((await library.info()).folders) == [SAMPLE_ROOT / "music"]

    for seed in (0, 4, 5):
        track = tracks[SONGS[seed][0]]
        result = await library.identify(hall_note(seed, start=5))
        assert (result.confident, result.matches[0].track) == (True, track)
        assert abs(result.matches[0].offset_seconds - 5) < 0.5
        harmony = await library.chords(track)
        assert (harmony.key, bool(harmony.played)) == (contents["keys"][track.title], True)

    neighbours = await library.similar(track.id, top=100)
    assert {neighbour.track for neighbour in neighbours} == set(tracks.values()) - {track}

    # The admin's own model, on a new clip and on a stored track's embedding.
    own_genres = {fields["genre"] for fields in contents["tracks"].values()} - {""}
    assert {genre.name for genre in (await library.genres.guess(hall_note(0, start=5))).genres} == own_genres
    [guessed] = await library.genres.of(track)
    assert set() < set(guessed) <= own_genres


def resume_artist_filters(data):
    """They lasted twelve hours from the making of the sample."""
    with closing(sqlite3.connect(data / "bot.sqlite3")) as database, database:
        database.execute("UPDATE people SET artist_until = ? WHERE artist IS NOT NULL", [time.time() + 3600])


def old_message(user, stored):
    user.api.sent.append(sent := Sent(len(user.api.sent) + 1, user.id, {"text": "Sent before the upgrade"}))
    return sent, stored["buttons"]


async def tap_for_file(user, message, data, kind):
    before = len(user.api.sent)
    await user.tap_once(message, data)
    return (await until(lambda: user.api.sent[before:]))[0].fields[kind]


async def check_bot(data, contents):
    async with LaterBotApi() as api, running_bot(api, data):
        fan, ukrainian = (User(api, contents["users"][name]) for name in ("fan", "ukrainian"))
        for user, delimiter in ((fan, ","), (ukrainian, ";")):
            page, buttons = old_message(user, contents["messages"]["history"])
            export = (await tap_for_file(user, page, buttons["Export CSV"], "document")).decode("utf-8-sig")
            # The headings show the stored language. Later releases may add columns.
            then = list(csv.DictReader(contents["exports"][str(user.id)], delimiter=delimiter))
            now = csv.DictReader(export.splitlines(), delimiter=delimiter)
            assert [{name: row[name] for name in then[0]} for row in now] == then

        songs = contents["messages"]["history"]["text"].splitlines()[2:]
        assert (await fan.ask("/history")).text.splitlines()[-len(songs) :] == songs

        answer, buttons = old_message(fan, contents["messages"]["confident"])
        await fan.tap(answer, data=buttons["Other guesses"])
        heading, *_, less_likely = contents["messages"]["confident"]["text"].splitlines()
        for text in (heading, *less_likely.removeprefix("Less likely: ").split(" · ")):
            assert text in answer.text
        assert (await tap_for_file(fan, answer, buttons["Chords"], "photo")).startswith(b"\x89PNG")

        # Only the stored artist is searched, and a new answer takes its place beside the old ones.
        filtered = (await ukrainian.send(hall_note(0, start=5))).text
        assert (SONGS[5][1] in filtered, SONGS[0][0] in filtered) == (True, False)
        assert SONGS[5][0] in (await fan.send(hall_note(5, start=5))).text
        history = (await fan.ask("/history")).text
        assert all(line in history for line in (SONGS[5][0], *songs))


async def check_both(data, contents, database_url=None, **paths):
    async with gigprint.Library(data, database_url=database_url) as library:
        await check_library(library, contents, **paths)
    await check_bot(data, contents)


async def test_the_library_opens_and_takes_new_tracks(release, stored, tmp_path):
    assert list((stored / "cache").iterdir())
    async with gigprint.Library(stored) as library:
        await check_library(library, release.contents)
        await library.add(write_track(tmp_path / "new.flac", 2, seconds=20, title="New"))
        for seed, title in ((2, "New"), (0, SONGS[0][0])):
            result = await library.identify(hall_note(seed, start=5))
            assert (result.confident, result.matches[0].track.title) == (True, title)


async def test_the_bot_keeps_history_preferences_and_buttons(release, stored):
    resume_artist_filters(stored)
    await check_bot(stored, release.contents)


def test_the_backup_restores(release, stored, tmp_path):
    data = tmp_path / "restored"
    result = run(data, "restore", stored.parent / "backup.zip", "--json")
    assert json_lines(result)[0]["tracks"] == len(release.contents["tracks"])
    assert uploads_in(data) == release.contents["uploads"] != {}
    resume_artist_filters(data)
    asyncio.run(check_both(data, release.contents, uploads_under=data))


def test_both_databases_move_to_postgres(release, stored, postgres, monkeypatch):
    resume_artist_filters(stored)
    monkeypatch.setenv("GIGPRINT_DATABASE_URL", url := postgres.new_database())
    fields = json_fields(stored, "move-to-postgres")
    assert breaks(release.surface["json with postgres"], fields) == []
    for file in stored.glob("*.sqlite3*"):
        file.unlink()
    asyncio.run(check_both(stored, release.contents, database_url=url))
