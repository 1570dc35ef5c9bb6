import asyncio
import json
import os
import shutil
import signal
import sqlite3
from contextlib import closing
from pathlib import Path
from zipfile import ZipFile

import filelock
import pytest

import gigprint
from gigprint.backups import archive, saving
from gigprint.backups.restoring import restore
from gigprint.bot.handlers import uploads
from gigprint.bot.store.inbox import InboxRow
from gigprint.bot.store.store import open_store
from gigprint.core.synthesis.encoding import encode
from tests.bot.conftest import _short_pauses, api, serving  # noqa: F401
from tests.bot.users import ADMIN_ID, User
from tests.gigprint.command import COMMAND, json_lines, run, run_apart
from tests.index.stores import DATABASE, assert_consistent, sql, stored_names
from tests.music import hall_note, studio, write_track

FILE = Path("backup.zip")


@pytest.fixture
def saved(data):
    uploads.keep(data, b"sound", "Тиша.mp3")
    asyncio.run(saving.back_up(data, FILE))


def contents(folder):
    return {
        p.relative_to(folder): p.read_bytes()
        for p in folder.rglob("*")
        if p.is_file() and p.suffix != ".lock"
    }


def members():
    with ZipFile(FILE) as packed:
        return {name: packed.read(name) for name in packed.namelist()}


def repack(changes, **manifest):
    """Rewrite the backup with right checksums. `None` takes a file out."""
    files = {name: content for name, content in (members() | changes).items() if content is not None}
    fields = json.loads(files.pop(archive.MANIFEST)) | {"files": list(files)} | manifest
    with ZipFile(FILE, "w") as packed:
        for name, content in (files | {archive.MANIFEST: json.dumps(fields)}).items():
            packed.writestr(name, content)


def assert_fails(result, cause):
    assert (result.exit_code, cause in result.stderr) == (2, True), result.output
    assert not list(Path().rglob(".gigprint-*"))


def assert_refused(cause):
    assert_fails(run("new/data", "restore", FILE), cause)
    assert not Path("new").exists()


async def test_a_busy_bot_moves_to_another_folder(api, serving, data, tmp_path):  # noqa: F811
    user, admin, new = User(api), User(api, ADMIN_ID), tmp_path / "else where?"
    async with serving():
        await admin.send(encode(studio(50)), "audio", file_name="x.flac", title="Fresh")
        await user.send(hall_note(2))
        await user.ask("/whoami")
        backing_up = asyncio.create_task(asyncio.to_thread(run_apart, data, "backup", FILE))
        while not backing_up.done():
            await User(api).send(hall_note(1))
        assert "7 tracks and 1 uploaded file" in backing_up.result().stdout
    api.unconfirmed.clear()
    shutil.rmtree(data / "uploads")

    await restore(FILE, new)
    async with gigprint.Library(new) as library, serving(library):
        assert "Copper Rain" in (await user.ask("/history")).text
        assert (await user.send(hall_note(50))).text.startswith("🎵 Fresh")
        [upload] = [track.path for track in await library.tracks() if track.title == "Fresh"]
        assert (upload.parent.parent, upload.is_file()) == (new / "uploads", True)


async def test_a_backup_is_one_moment_of_a_library_that_changes_meanwhile(
    data, library, tmp_path, monkeypatch
):
    await library.add(write_track(tmp_path / "logged.flac", 50))
    assert (data / f"{DATABASE}-wal").stat().st_size
    before, connect, steps = stored_names(data), sqlite3.connect, []

    class Disturbed(sqlite3.Connection):
        def backup(self, target, **_):
            def write(*_):
                if len(steps) < 3:
                    steps.append(sql(data, "DELETE FROM tracks WHERE id = (SELECT min(id) FROM tracks)"))

            super().backup(target, pages=10, progress=write)

    with monkeypatch.context() as patch:
        patch.setattr(sqlite3, "connect", lambda *words, **more: connect(*words, **more, factory=Disturbed))
        await saving.back_up(data, FILE)
    await restore(FILE, tmp_path / "new")
    assert (len(stored_names(data)), stored_names(tmp_path / "new")) == (4, before)
    assert_consistent(tmp_path / "new")


async def test_waiting_messages_are_left_out_but_remembered(data, tmp_path):
    async with open_store(data) as store:
        await store.inbox.add([InboxRow(7, "confidential " * 999, 1e10)])
        secret = await store.webhook_secret()
        await saving.back_up(data, FILE)
        assert len(await store.inbox.recover()) == 1
    assert b"confidential" not in FILE.read_bytes()

    await restore(FILE, new := tmp_path / "new")
    assert (new / "bot.sqlite3").stat().st_mode & 0o777 == 0o600
    with closing(sqlite3.connect(new / "bot.sqlite3")) as database:
        assert database.execute("PRAGMA journal_mode").fetchall() == [("wal",)]
    async with open_store(new) as store:
        assert (await store.inbox.recover(), await store.inbox.seen([7])) == ({}, {7})
        assert await store.webhook_secret() == secret


def test_a_backup_is_private_and_holds_no_cache_or_draft(data):
    kept = uploads.keep(data, b"sound", "song.part")
    (data / "uploads" / "draft.part").touch()
    before = contents(data)
    [line] = json_lines(run(data, "backup", FILE, "--json"))
    assert line == {"file": "backup.zip", "tracks": 6, "uploads": 1, "size_bytes": FILE.stat().st_size}
    assert set(members()) == {DATABASE, str(kept.relative_to(data)), archive.MANIFEST}
    assert (FILE.stat().st_mode & 0o777, contents(data)) == (0o600, before)


def test_a_backup_replaces_a_file_only_with_force_and_never_the_library(data):
    FILE.write_text("older")
    assert_fails(run(data, "backup", FILE), "--force")
    assert FILE.read_text() == "older"
    assert_fails(run(data, "backup", data / DATABASE, "--force"), "part of a library")
    assert_fails(run(data, "backup", data, "--force"), "is not a file")
    assert_fails(run(data, "backup", "absent/backup.zip"), "does not exist")
    assert run(data, "backup", FILE, "--force").exit_code == 0
    assert DATABASE in members()


def test_a_good_backup_is_not_replaced_by_one_of_a_bad_library(data, saved):
    good = FILE.read_bytes()
    assert_fails(run("absent", "backup", FILE, "--force"), "holds no library")
    sql(data, "UPDATE alembic_version SET version_num = '9000'")
    assert_fails(run(data, "backup", FILE, "--force"), "Upgrade gigprint")
    os.truncate(data / DATABASE, 100_000)
    assert_fails(run(data, "backup", FILE, "--force"), "is damaged")
    assert (FILE.read_bytes(), Path("absent").exists()) == (good, False)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_stopped_backup_leaves_nothing(data, monkeypatch, number):
    monkeypatch.setattr(archive, "verify", lambda _: signal.raise_signal(number))
    assert run(data, "backup", FILE).exit_code == 130
    assert list(Path().iterdir()) == [Path("data")]


@pytest.mark.parametrize("command", ["backup", "restore"])
def test_a_full_disk_spoils_neither_the_backup_nor_the_library(data, saved, tmp_path, command):
    before = contents(tmp_path)
    launcher = ("sh", "-c", 'ulimit -f 200 && exec "$@"', "sh", *COMMAND)
    result = run_apart(data, command, FILE, "--force", launcher=launcher)
    assert (result.returncode, "free space" in result.stderr) == (2, True)
    assert contents(tmp_path) == before


def test_a_backup_that_cannot_fit_is_not_unpacked(saved, monkeypatch):
    usage = shutil.disk_usage(".")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage._replace(free=1000))
    assert_refused("Free some space")


def test_a_damaged_or_foreign_file_is_refused(saved):
    good = FILE.read_bytes()
    for content in (b"", b"text", good[:-30], good[:9000] + bytes([good[9000] ^ 1]) + good[9001:]):
        FILE.write_bytes(content)
        assert_refused("damaged")
    with ZipFile(FILE, "w") as packed:
        packed.writestr("holiday.jpg", "sun")
    assert_refused("not a backup")
    FILE.unlink()
    assert_refused("does not exist")


@pytest.mark.parametrize(
    ("changes", "manifest", "cause"),
    [
        ({}, {"format": 2}, "newer gigprint"),
        ({}, {"files": [DATABASE]}, "not those that it lists"),
        ({DATABASE: None}, {}, "not those that it lists"),
        ({DATABASE: b""}, {}, "damaged"),
        ({"bot.sqlite3": b"junk" * 999}, {}, "in bot.sqlite3"),
        *(
            ({name: b"x"}, {}, "has no place")
            for name in ("../x", "uploads/../../x", "uploads/..\\x", "uploads//x", f"{DATABASE}-wal")
        ),
    ],
)
def test_an_archive_with_wrong_contents_is_refused(saved, changes, manifest, cause):
    repack(changes, **manifest)
    assert_refused(cause)


def test_an_absolute_name_or_a_newer_library_is_refused(data, saved, tmp_path):
    sql(data, "UPDATE alembic_version SET version_num = '9000'")
    repack({DATABASE: (data / DATABASE).read_bytes()})
    assert_refused("Upgrade gigprint")
    repack({str(tmp_path / "x"): b"x"})
    assert_refused("has no place")


@pytest.mark.parametrize(("lock", "cause"), [("bot.lock", "bot is running"), ("writer.lock", "is changing")])
def test_a_folder_in_use_is_not_restored_into(data, saved, lock, cause):
    before = contents(data)
    with filelock.FileLock(data / lock):
        assert_fails(run(data, "restore", FILE, "--force"), cause)
    assert contents(data) == before


def test_a_damaged_library_is_replaced_only_with_force_and_is_kept(data, saved):
    (data / DATABASE).write_bytes(b"junk" * 999)
    shutil.rmtree(data / "cache")
    before = contents(data)
    assert_fails(run(data, "restore", FILE), "--force")
    assert contents(data) == before
    [line] = json_lines(run(data, "restore", FILE, "--force", "--json"))
    assert (line["tracks"], contents(Path(line["kept_aside"]))) == (6, before)
    assert_consistent(data)


def test_the_log_of_a_crashed_program_is_not_replayed(data, saved, tmp_path):
    (new := tmp_path / "new").mkdir()
    with closing(sqlite3.connect(data / DATABASE, isolation_level=None)) as crashed:
        crashed.execute("DELETE FROM tracks")
        for suffix in ("-wal", "-shm"):
            shutil.copy(data / f"{DATABASE}{suffix}", new)
    assert "Restored 6 tracks" in run(new, "restore", FILE).stdout
    assert len(stored_names(new)) == 6


def test_a_restore_that_fails_half_way_puts_the_old_files_back(data, saved, monkeypatch):
    sql(data, "UPDATE tracks SET title = 'newer'")
    before, rename = contents(data), Path.rename

    def failing(path, target):
        if path.name == DATABASE and path.parent.name.startswith(".gigprint-"):
            raise OSError("the disk failed")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    assert_fails(run(data, "restore", FILE, "--force"), "the disk failed")
    assert contents(data) == before


def test_uploads_follow_from_windows_and_other_music_stays(data, saved, tmp_path):
    sql(data, "UPDATE tracks SET path = ? WHERE id = 1", b"C:\\bot\\uploads\\ab\\song.mp3")
    sql(data, "UPDATE tracks SET path = ? WHERE id = 2", other := b"C:\\bot\\uploads2\\song.mp3")
    repack({DATABASE: (data / DATABASE).read_bytes()}, uploads_folder="C:\\bot\\uploads")
    run(new := tmp_path / "new", "restore", FILE)
    moved = os.fsencode(new / "uploads/ab/song.mp3")
    assert sql(new, "SELECT path FROM tracks WHERE id < 3 ORDER BY id") == [(moved,), (other,)]


@pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="only root gives files away")
def test_what_root_restores_belongs_to_the_folders_owner(saved, tmp_path):
    (new := tmp_path / "new").mkdir()
    os.chown(new, 4321, 4321)
    run(new, "restore", FILE)
    assert {path.stat().st_uid for path in new.rglob("*")} == {4321}
