import asyncio
import os
import shutil
import socket
import time
from pathlib import Path

import pytest

from gigprint.bot.store.store import open_store, serving_lock
from gigprint.checks import storage, telegram_side
from tests.bot.conftest import _short_pauses, api, serving  # noqa: F401
from tests.bot.loopback import TOKEN, USERNAME, Refusal
from tests.bot.users import User, free_port
from tests.gigprint.command import json_lines, run, run_apart
from tests.index.stores import DATABASE, sql
from tests.music import hall_note

SECRET = TOKEN.partition(":")[2]
HOOK = "https://bot.example.org/hush-path"


@pytest.fixture(autouse=True)
def telegram(_away_from_real_settings, api, monkeypatch):  # noqa: F811
    monkeypatch.setenv("GIGPRINT_API_URL", api.url)
    monkeypatch.setenv("GIGPRINT_TOKEN", TOKEN)
    monkeypatch.setenv("GIGPRINT_ADMINS", "11")
    return api


@pytest.fixture
def port(monkeypatch):
    """Settings for a webhook, served on this port."""
    number = free_port()
    monkeypatch.setenv("GIGPRINT_WEBHOOK_URL", HOOK)
    monkeypatch.setenv("GIGPRINT_LISTEN", f"127.0.0.1:{number}")
    return number


async def examined(data):
    """Each check's last line, after asserting what holds for every run."""
    result = await asyncio.to_thread(run, data, "doctor", "--json")
    lines = json_lines(result)
    assert result.exit_code == (2 if any(line["status"] == "fault" for line in lines) else 0)
    assert all(bool(line["fix"]) == (line["status"] in ("fault", "warning")) for line in lines)
    assert SECRET not in result.output
    assert "hush" not in result.output
    return {line["check"]: f"{line['status']}: {line['detail']} {line['fix']}" for line in lines}


def not_well(findings):
    return {check: line.partition(":")[0] for check, line in findings.items() if not line.startswith("ok")}


def contents(data):
    return {path: path.is_file() and path.read_bytes() for path in data.rglob("*")}


async def test_a_sound_setup_is_well_and_is_left_as_it_was(data, telegram):
    async with open_store(data):
        pass
    before = contents(data)
    findings = await examined(data)
    assert list(findings) == [
        *("settings", "admins", "data", "index", "folders", "history"),
        *("token", "webhook", "delivery", "bot"),
    ]
    assert not_well(findings) == {}
    assert USERNAME in findings["token"]
    assert contents(data) == before
    assert [method for method, _ in telegram.calls] == ["getMe", "getWebhookInfo"]


async def test_a_first_run_names_each_fix_on_its_line_and_makes_nothing(monkeypatch, telegram):
    monkeypatch.delenv("GIGPRINT_TOKEN")
    result = await asyncio.to_thread(run, "absent", "doctor")
    faults = [line for line in result.stdout.splitlines() if line.startswith("fault")]
    assert (result.exit_code, [line.split()[1] for line in faults]) == (2, ["settings", "data", "index"])
    assert all(" Fix: " in line for line in faults)
    assert (list(Path().iterdir()), telegram.calls) == ([], [])


async def test_every_bad_setting_is_listed_and_the_rest_is_checked(data, monkeypatch):
    monkeypatch.setenv("GIGPRINT_ADMINS", TOKEN)
    monkeypatch.setenv("GIGPRINT_WEBHOOK_SECRET", "hush hush")
    lines = json_lines(await asyncio.to_thread(run, data, "doctor", "--json"))
    faults = [line["detail"].split()[0] for line in lines if line["status"] == "fault"]
    assert faults == ["GIGPRINT_ADMINS", "GIGPRINT_WEBHOOK_SECRET"]
    assert not_well(await examined(data)) == {"settings": "fault", "admins": "skipped"}


async def test_a_broken_env_file_means_no_call_but_the_library_is_checked(data, telegram):
    Path(".env").write_text('GIGPRINT_API_URL="open')
    findings = await examined(data)
    assert ("line 1" in findings["settings"], findings["index"][:2], telegram.calls) == (True, "ok", [])


async def test_what_the_bot_can_live_with_is_only_a_warning(data, monkeypatch, tmp_path):
    monkeypatch.delenv("GIGPRINT_ADMINS")
    monkeypatch.setenv("GIGPRINT_DATA_DIR", "songs")
    sql(data, "UPDATE folders SET path = ?", os.fsencode(tmp_path / "unmounted"))
    assert not_well(await examined(data)) == dict.fromkeys(("settings", "admins", "folders"), "warning")


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE alembic_version SET version_num = '9000'", "Upgrade gigprint"),
        ("DELETE FROM tracks", "gigprint index build"),
        ("DELETE FROM state", "gigprint restore"),
        ("DROP TABLE folders", "damaged"),
        ("DELETE FROM spectrograms WHERE track_id = 2", "track 2 cannot be read"),
        ("INSERT INTO models VALUES ('filters', x'00')", "the filters cannot be read"),
    ],
)
async def test_a_fault_in_the_library_is_named(data, statement, words):
    sql(data, statement)
    findings = await examined(data)
    assert (not_well(findings), words in findings["index"]) == ({"index": "fault"}, True)


async def test_damaged_files_are_found_and_a_blank_one_is_not_migrated(data):
    os.truncate(data / DATABASE, 100_000)
    (data / "bot.sqlite3").write_bytes(b"junk" * 999)
    assert not_well(await examined(data)) == {"index": "fault", "history": "fault"}
    os.truncate(data / DATABASE, 0)
    assert "empty" in (await examined(data))["index"]
    assert (data / DATABASE).stat().st_size == 0


async def test_a_data_folder_that_is_a_file_full_or_closed(data, monkeypatch):
    assert "Not a directory" in (await examined(data / DATABASE))["data"]
    monkeypatch.setattr(storage, "LEAST_FREE_BYTES", 2 * shutil.disk_usage(data).total)
    assert "Free at least" in (await examined(data))["data"]
    monkeypatch.setattr(os, "access", lambda *_: False)  # No mode stops root.
    findings = await examined(data)
    assert (not_well(findings), "chown" in findings["data"]) == ({"data": "fault"}, True)


@pytest.mark.parametrize(
    ("faults", "words"),
    [
        ([Refusal(401, "Unauthorized")], "@BotFather"),
        ([Refusal(400, f"No such path: /bot{TOKEN}")], "[secret]"),
        (["drop"] * 3, "cannot be reached"),
    ],
)
async def test_a_token_that_is_not_accepted(data, telegram, faults, words):
    telegram.faults["getMe"].extend(faults)
    findings = await examined(data)
    assert (not_well(findings), words in findings["token"]) == (
        {"token": "fault", "webhook": "skipped"},
        True,
    )
    assert not telegram.called("getWebhookInfo")


async def test_a_server_that_never_answers_is_given_up(data, telegram, monkeypatch):
    monkeypatch.setattr(telegram_side, "PATIENCE_SECONDS", 0.1)
    telegram.faults["getMe"].append("hang")
    assert "no answer in" in (await examined(data))["token"]


async def test_a_server_that_echoes_the_request_does_not_reveal_the_token(data, monkeypatch):
    async def echo(reader, writer):
        request = await reader.readuntil(b"\r\n\r\n")
        writer.write(b"HTTP/1.1 200 -\r\nContent-Length: %d\r\n\r\n%s" % (len(request), request))
        writer.close()

    async with await asyncio.start_server(echo, "127.0.0.1", 0) as server:
        address = f"http://me:hush@127.0.0.1:{server.sockets[0].getsockname()[1]}"
        monkeypatch.setenv("GIGPRINT_API_URL", address)
        result = await asyncio.to_thread(run_apart, data, "doctor")
    assert (result.returncode, result.stderr, "Invalid server response" in result.stdout) == (2, "", True)
    assert SECRET not in result.stdout
    assert "hush" not in result.stdout


async def test_a_webhook_that_polling_would_delete(data, telegram):
    telegram.webhook = {"url": HOOK}
    findings = await examined(data)
    assert (not_well(findings), "poll" in findings["webhook"]) == ({"webhook": "fault"}, True)


@pytest.mark.parametrize(
    ("registered", "words"),
    [("", "warning: It is not"), (f"{HOOK}2", "fault: Telegram calls another path"), (HOOK, "ok")],
)
async def test_the_registered_webhook_is_compared(data, telegram, port, registered, words):
    telegram.webhook = {"url": registered}
    assert (await examined(data))["webhook"].startswith(words)


@pytest.mark.parametrize(
    ("error", "age", "waiting", "status", "words"),
    [
        ("Wrong response from the webhook: 502 Bad Gateway", 5, 0, "fault", "GIGPRINT_LISTEN"),
        ("SSL error {certificate verify failed}", 9000, 3, "fault", "valid certificate"),
        ("Connection timed out", 9000, 0, "warning", "firewall"),
        (None, 0, 500, "fault", "500"),
    ],
)
async def test_trouble_with_delivery(data, telegram, port, error, age, waiting, status, words):
    telegram.webhook = {"url": HOOK}
    telegram.webhook_info = {"pending_update_count": waiting}
    if error:
        telegram.webhook_info |= {"last_error_message": error, "last_error_date": int(time.time()) - age}
    findings = await examined(data)
    assert (not_well(findings), words in findings["delivery"]) == ({"delivery": status}, True)


async def test_a_port_that_is_taken_and_a_bot_that_listens_elsewhere(data, port):
    with socket.create_server(("127.0.0.1", port)):
        assert "cannot be served" in (await examined(data))["bot"]
    with serving_lock(data):
        assert not_well(await examined(data)) == {"webhook": "fault", "bot": "fault"}


async def test_a_running_bot_is_asked_whether_it_is_ready(data, port, serving):  # noqa: F811
    async with serving(webhook_url=HOOK, listen=f"127.0.0.1:{port}"):
        findings = await examined(data)
        assert (not_well(findings), "ready" in findings["bot"]) == ({}, True)
        sql(data, "DELETE FROM state")
        assert "not ready: the library cannot be read" in (await examined(data))["bot"]


@pytest.mark.parametrize("fault", ["an unshared folder", "a Windows server", "no --local"])
async def test_why_files_do_not_reach_the_bot_is_named_until_one_does(data, telegram, serving, caplog, fault):  # noqa: F811
    file, cause = {
        "an unshared folder": (
            f"/absent/api/{TOKEN}/voice/1.oga",
            "in /absent/api/, which the bot cannot read",
        ),
        "a Windows server": (
            f"C:\\api\\{TOKEN.replace(':', '~')}\\1.oga",
            "in C:\\api\\, which the bot cannot read",
        ),
        "no --local": (b"sound", "must run with --local"),
    }[fault]
    telegram.faults["download"] += [Refusal(404, "Not Found")] * 3 * (fault == "no --local")
    user = User(telegram)
    async with serving():
        assert "tell the admin" in (await user.send(file)).text
        assert cause in caplog.text
        assert cause in (await examined(data))["files"]
        await user.send(hall_note(2))
        assert "files" not in await examined(data)
