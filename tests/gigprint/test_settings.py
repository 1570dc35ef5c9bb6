import codecs
import re
from pathlib import Path

import pytest

import gigprint
from gigprint.bot.settings import TELEGRAM_URL, Address, BotSettings
from gigprint.env_file import SettingsError
from gigprint.settings import NAMES, bot_settings, default_data_folder, given, usable_settings
from tests.bot.loopback import TOKEN
from tests.gigprint.command import run

ROOT = Path(__file__).parents[2]
SECRET = TOKEN.partition(":")[2]
SAMPLE = f"GIGPRINT_TOKEN={TOKEN}\n# Настройки\nGIGPRINT_ADMINS=11, 22\n"
WINDOWS = SAMPLE.replace("\n", "\r\n")


def save(content, name=".env"):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)


@pytest.fixture(autouse=True)
def _no_data_folder_set(_away_from_real_settings, monkeypatch):
    monkeypatch.delenv("GIGPRINT_DATA")


def test_the_environment_wins_unless_it_is_blank(monkeypatch):
    save(SAMPLE + "GIGPRINT_DATA=file\nGIGPRINT_LISTEN=127.0.0.1:81\nGIGPRINT_MESSAGES_PER_SECOND=5")
    monkeypatch.setenv("GIGPRINT_ADMINS", "33")
    monkeypatch.setenv("GIGPRINT_DATA", "environment\r")
    monkeypatch.setenv("GIGPRINT_LISTEN", "")
    monkeypatch.setenv("GIGPRINT_MESSAGES_PER_SECOND", "\r")
    settings = bot_settings()
    assert (settings.admins, settings.listen.port, settings.messages_per_second) == ({33}, 81, 5)
    assert default_data_folder() == Path("environment")


@pytest.mark.parametrize(
    "content",
    [
        *(WINDOWS.encode(name) for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        *(WINDOWS.encode(name) for name in ("utf-32", "cp1251", "cp866")),
        codecs.BOM_UTF16_BE + WINDOWS.encode("utf-16-be"),
        WINDOWS + "\x1a",
        SAMPLE.replace("\n", "\r"),
        f"export GIGPRINT_TOKEN='{TOKEN}' # mine\n  gigprint_admins = \"11;22\"",
        "GIGPRINT_ADMINS=5\nwords of another program\nOTHER=é\n".encode("cp1252") + SAMPLE.encode(),
    ],
    ids=lambda _: "saved",
)
def test_a_file_is_read_however_it_was_saved(content):
    save(content)
    settings = bot_settings()
    assert (settings.token.get_secret_value(), settings.admins) == (TOKEN, {11, 22})


def test_notepads_name_serves_when_there_is_no_other():
    save(SAMPLE, ".env.txt")
    assert bot_settings().admins == {11, 22}
    save(SAMPLE.replace("11", "33"))
    assert bot_settings().admins == {33, 22}


@pytest.mark.parametrize("quote", ["", '"', "'"])
@pytest.mark.parametrize("path", ["C:\\new\\tracks\\", "\\\\server\\Музыка бота"])
def test_a_windows_path_keeps_its_backslashes(path, quote):
    save(f"GIGPRINT_DATA={quote}{path}{quote}\r\n".encode("utf-16"))
    assert default_data_folder() == Path(path)


def test_the_data_folder_has_a_default_and_may_be_under_home():
    assert default_data_folder().name == "gigprint"
    save("GIGPRINT_DATA=~/songs\nGIGPRINT_TOKEN=only the bot minds this")
    assert default_data_folder() == Path.home() / "songs"


@pytest.mark.parametrize("path", ["$HOME/songs", "%APPDATA%\\songs", "~nobody-of-this-name/songs"])
def test_a_data_folder_that_would_be_taken_literally_is_refused(path):
    save(f"GIGPRINT_DATA={path}")
    with pytest.raises(SettingsError, match="GIGPRINT_DATA"):
        default_data_folder()


def test_a_broken_file_does_not_bar_a_data_folder_from_the_environment(monkeypatch):
    save('GIGPRINT_TOKEN="open')
    monkeypatch.setenv("GIGPRINT_DATA", "songs")
    assert default_data_folder() == Path("songs")


def test_the_example_needs_only_a_token(monkeypatch):
    save((ROOT / ".env.example").read_bytes())
    with pytest.raises(SettingsError, match="GIGPRINT_TOKEN is not set"):
        bot_settings()
    monkeypatch.setenv("GIGPRINT_TOKEN", TOKEN)
    assert (bot_settings().address, bot_settings().admins) == (None, set())


def test_the_example_works_with_every_line_uncommented(monkeypatch):
    save(re.sub("(?m)^#(?=GIGPRINT_)", "", (ROOT / ".env.example").read_text()))
    monkeypatch.setenv("GIGPRINT_TOKEN", TOKEN)
    settings = bot_settings()
    assert (settings.webhook_path, settings.webhook_secret) == ("/telegram", None)
    assert settings.listen == Address("127.0.0.1", 8080)
    assert default_data_folder() == Path("/var/lib/gigprint")


@pytest.mark.parametrize("page", [".env.example", "docs/settings.md"])
def test_every_setting_is_described(page):
    assert set(re.findall(r"GIGPRINT_\w+", (ROOT / page).read_text())) >= set(NAMES)


def test_values_are_tidied_and_secrets_stay_out_of_repr(monkeypatch):
    save(SAMPLE + "GIGPRINT_LISTEN=[::1]:90\nGIGPRINT_WEBHOOK_SECRET=hush-hush\nGIGPRINT_DOMAIN=a.example")
    monkeypatch.setenv("GIGPRINT_API_URL", "http://127.0.0.1:9/bot/")
    settings = bot_settings()
    assert (settings.api_url, settings.listen) == ("http://127.0.0.1:9", Address("::1", 90))
    assert not re.search(f"hush|{SECRET}", repr(settings))
    assert given()["GIGPRINT_DOMAIN"] == "a.example"


def assert_stops_serve(cause):
    result = run("data", "serve")
    [line] = result.stderr.splitlines()
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in line
    assert SECRET not in line
    assert not Path("data").exists()


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("TOKEN", value) for value in ("", SECRET, f"bot{TOKEN}", f"{TOKEN} x")),
        *(("ADMINS", value) for value in ("@me", "-100123", "1.5", "1087968824", TOKEN)),
        *(("API_URL", value) for value in ("127.0.0.1:9", "ftp://127.0.0.1", "http://127.0.0.1:99999")),
        ("API_URL", f"http://127.0.0.1:9/bot{TOKEN}"),
        *(("WEBHOOK_URL", value) for value in (TOKEN, "http://127.0.0.1/metrics", "http://127.0.0.1/{x}")),
        ("WEBHOOK_URL", "https://bot..example.org/"),
        *(("WEBHOOK_SECRET", value) for value in (TOKEN, "x" * 257)),
        *(("LISTEN", value) for value in ("8080", "127.0.0.1", "127.0.0.1:0", "127.0.0.1:65536", TOKEN)),
        *(("MESSAGES_PER_SECOND", value) for value in ("-1", "0.5", "nan", "inf", TOKEN)),
    ],
)
def test_a_bad_value_stops_the_bot_with_one_line(monkeypatch, name, value):
    monkeypatch.setenv("GIGPRINT_TOKEN", TOKEN)
    monkeypatch.setenv(f"GIGPRINT_{name}", value)
    assert_stops_serve(f"Error: GIGPRINT_{name} ")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (f'# One\n\nGIGPRINT_TOKEN="{TOKEN}', "line 3: expected NAME=value"),
        (f"GIGPRINT_TOKEN: {TOKEN}", "line 1: expected"),
        (f"SET GIGPRINT_TOKEN={TOKEN}", "line 1: expected"),
        (f'$env:GIGPRINT_TOKEN="{TOKEN}"', "line 1: expected"),
        (f'OTHER="open\nGIGPRINT_TOKEN="{TOKEN}"', "line 1: expected"),
        ('GIGPRINT_DATA="open\nGIGPRINT_ADMINS=1"', "line 1: expected"),
        ("GIGPRINT_DATA=“songs”", "typographic"),
        ("GIGPRINT_DATA=D:\\Музыка".encode("cp1251"), "Save the file as UTF-8"),
        (b"# UTF-8\n" + "GIGPRINT_ADMINS=1\r\n".encode("utf-16-le"), "mixes encodings"),
        ("# UTF-16\n".encode("utf-16") + b"GIGPRINT_ADMINS=1\r\n", "mixes encodings"),
        (f"GIGPRINT_TOKN={TOKEN}", "Did you mean GIGPRINT_TOKEN?"),
        ("#" * 1_000_001, "larger than 1 MB"),
    ],
    ids=lambda _: "bad",
)
def test_a_bad_file_stops_the_bot_with_one_line(content, cause):
    save(content)
    assert_stops_serve(cause)


@pytest.mark.parametrize("url", ["http://bot.example.org/hook", "https://bot.example.org:8080/hook"])
def test_only_a_server_of_ones_own_calls_any_webhook(url):
    values = {"GIGPRINT_TOKEN": TOKEN, "GIGPRINT_WEBHOOK_URL": url}
    assert "must be https" in usable_settings(values)[1]["GIGPRINT_WEBHOOK_URL"]
    assert usable_settings(values | {"GIGPRINT_API_URL": "http://127.0.0.1:9"})[0].webhook_url == url


def test_a_bad_server_address_never_falls_back_on_telegram():
    assert usable_settings({"GIGPRINT_TOKEN": TOKEN})[0].api_url == TELEGRAM_URL
    assert usable_settings({"GIGPRINT_TOKEN": TOKEN, "GIGPRINT_API_URL": "127.0.0.1"})[0] is None


def test_the_names_are_those_of_the_bots_settings_and_the_librarys():
    fields = {"data", "database_url", "code_page", *BotSettings.model_fields}
    assert {name.removeprefix("GIGPRINT_").lower() for name in NAMES} == fields


def test_a_faulty_file_stops_the_librarys_commands_only_if_it_may_name_a_database():
    Path(".env").write_text('GIGPRINT_TOKEN="unclosed\n')
    assert gigprint.default_database_url() is None
    Path(".env").write_text("gigprint_database_url = postgresql://127.0.0.1/x \r\n", encoding="utf-16")
    assert gigprint.default_database_url() == "postgresql://127.0.0.1/x"
    Path(".env").write_text("GIGPRINT_DATABASE_ULR=postgresql://127.0.0.1/x\n")
    with pytest.raises(gigprint.GigprintError, match="Did you mean GIGPRINT_DATABASE_URL"):
        gigprint.default_database_url()
