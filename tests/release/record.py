"""Record a release. Run it in a checkout of that release, with this folder copied in if it lacks it:

    TEST_POSTGRES_BIN=... PYTHONPATH=$PWD python -m tests.release.record COMMIT

It needs the right to make `SAMPLE_ROOT`, which it removes again.
"""

import asyncio
import json
import os
import shutil
import sys
import tarfile
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import gigprint
from gigprint.cli import app
from tests.bot.loopback import BotApi
from tests.bot.users import ADMIN_ID, User, until
from tests.gigprint.command import run
from tests.music import ABSENT, SONGS, hall_note, write_track
from tests.postgres import Server
from tests.release.command_line import command_surface, json_fields, json_surface, settings_surface
from tests.release.python_api import python_surface
from tests.release.releases import SAMPLE_ROOT, Release, uploads_in
from tests.release.running_bot import bot_surface, running_bot

MUSIC, DATA = SAMPLE_ROOT / "music", SAMPLE_ROOT / "data"
LONG_SEEDS = (0, 4, 5)  # Titles and artists in ASCII, Cyrillic and accented Latin.
OWN_GENRES = ("Lullaby", "Stomp")


def record(release):
    release.folder.mkdir()
    SAMPLE_ROOT.mkdir()
    try:
        contents = asyncio.run(_make_sample())
        assert run(DATA, "backup", SAMPLE_ROOT / "backup.zip").exit_code == 0
        with tarfile.open(release.folder / "sample.tar.xz", "w:xz", preset=9) as archive:
            for name in ("data", "backup.zip"):
                archive.add(SAMPLE_ROOT / name, name, filter=_without_owner)
    finally:
        shutil.rmtree(SAMPLE_ROOT)
    _write(release.folder / "contents.json", contents)
    _write(release.folder / "surface.json", _surface(release))


def _without_owner(entry):
    return entry.replace(uid=0, gid=0, uname="", gname="", deep=False)


async def _make_sample():
    for seed in LONG_SEEDS:
        title, artist = SONGS[seed]
        write_track(MUSIC / f"{title}.flac", seed, seconds=20, title=title, artist=artist)
    for number in range(10):  # The fewest that a genre model learns from.
        tags = {"artist": f"Band {number}", "genre": OWN_GENRES[number % 2]}
        write_track(MUSIC / "sketches" / f"Sketch {number}.flac", 20 + number, seconds=2, **tags)
    async with gigprint.Library(DATA) as library:
        await library.build(MUSIC)
        await library.genres.train()
    chats = await _use_bot()
    async with gigprint.Library(DATA) as library:
        tracks = await library.tracks()
        keys = {t.title: (await library.chords(t)).key for t in tracks if t.seconds > 15}
    return {
        "tracks": {t.id: vars(t) | {"path": str(t.path)} for t in tracks},
        "keys": keys,
        "uploads": uploads_in(DATA),
        **chats,
    }


async def _use_bot():
    upload = write_track(SAMPLE_ROOT / "upload.flac", 50, seconds=2, title="Uploaded", artist="Newcomer")
    async with BotApi() as api, running_bot(api, DATA):
        await User(api, ADMIN_ID).send(upload.read_bytes(), "audio", file_name="upload.flac")

        fan = User(api)
        confident = await fan.send(hall_note(0, start=5))
        await fan.send(hall_note(4, start=5))
        unsure = await fan.send(hall_note(ABSENT))
        await fan.tap(unsure, "✓ 2")
        history = await fan.ask("/history")

        ukrainian = User(api)
        menu = await ukrainian.ask("/language")
        await ukrainian.tap(menu, "Українська")
        await ukrainian.ask(f"/artist {SONGS[5][1]}")
        await ukrainian.send(hall_note(5, start=5))

        exports = {}
        for user in (fan, ukrainian):
            page = await user.ask("/history")
            await user.tap_once(page, list(page.buttons.values())[-1])
            await until(lambda: "document" in api.sent[-1].fields)
            exports[user.id] = api.sent[-1].fields["document"].decode("utf-8-sig").splitlines()
    messages = {"confident": confident, "history": history}
    return {
        "users": {"fan": fan.id, "ukrainian": ukrainian.id},
        "exports": exports,
        "messages": {name: {"text": sent.text, "buttons": sent.buttons} for name, sent in messages.items()},
    }


def _surface(release):
    server = Server(os.environ["TEST_POSTGRES_BIN"])
    try:
        with patch.dict(os.environ, GIGPRINT_DATABASE_URL=server.new_database()):
            moved = json_fields(release.unpack(Path("moved").absolute()), "move-to-postgres")
    finally:
        server.end()
    data = release.unpack(Path.cwd())
    return {
        "python": python_surface(data),
        "commands": command_surface(app),
        "settings": settings_surface(data),
        "bot": asyncio.run(bot_surface(data)),
        "json": json_surface(release.unpack(Path("json").absolute()), Path.cwd()),
        "json with postgres": moved,
    }


def _write(path, sections):
    """JSON with one entry to a line."""

    def entries(section):
        lines = (json.dumps({name: value}, ensure_ascii=False)[1:-1] for name, value in section.items())
        return ",\n".join(f"    {line}" for line in lines)

    body = ",\n".join(f'  "{name}": {{\n{entries(section)}\n  }}' for name, section in sections.items())
    path.write_text(f"{{\n{body}\n}}\n", "utf-8")


if __name__ == "__main__":
    [commit] = sys.argv[1:]
    own = {name: value for name, value in os.environ.items() if not name.upper().startswith("GIGPRINT_")}
    own |= {"GIGPRINT_API_URL": "http://127.0.0.1:9", "no_proxy": "127.0.0.1"}
    # Away from the developer's own settings and `.env`.
    with patch.dict(os.environ, own, clear=True), TemporaryDirectory() as scratch, chdir(scratch):
        record(Release(Path(__file__).with_name(commit)))
