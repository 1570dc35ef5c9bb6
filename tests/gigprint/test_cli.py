import os
import re
import sys
from pathlib import Path

import pytest
import typer

from gigprint.cli import app
from tests.gigprint.command import COMMAND, run, run_apart
from tests.index.stores import DATABASE, sql


@pytest.fixture
def closed_pipe(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.parametrize("command", ["", "index build"])
def test_help_imports_no_numerical_library(tmp_path, command):
    launcher = (sys.executable, "-X", "importtime", "-m", "gigprint")
    result = run_apart(tmp_path / "new", *command.split(), "--help", launcher=launcher)
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in result.stderr.splitlines()}
    assert result.returncode == 0
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "numba", "av", "soundfile", "faiss", "sqlalchemy"}
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["index", "build", "absent"], "does not exist"),
        (["index", "build", f"data/{DATABASE}"], "is not a folder"),
        (["index", "build", "data"], "holds no music"),
        (["index", "build", "x" * 5000], "is not a folder"),
        (["index", "list", "--artist", "Nobody"], "no artist"),
        (["identify"], "Missing argument"),
        (["index", "rebuild"], "No such command"),
    ],
)
def test_a_fatal_error_gives_its_cause_and_no_json(data, arguments, cause):
    result = run(data, *arguments, "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_a_data_folder_that_cannot_be_used_is_fatal(data):
    result = run(data / DATABASE, "index", "list")
    assert (result.exit_code, "as the data folder" in result.stderr) == (2, True)
    sql(data, "UPDATE alembic_version SET version_num = '9000'")
    result = run(data, "index", "list")
    assert (result.exit_code, "Upgrade gigprint" in result.stderr) == (2, True)


@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_reader_that_has_left_ends_the_command_quietly(data, closed_pipe, flags):
    result = run_apart(data, "index", "list", *flags, stdout=closed_pipe)
    assert (result.returncode, result.stderr) == (141, "")


def test_a_fatal_error_is_still_fatal_when_it_cannot_be_shown(data, closed_pipe):
    assert run_apart(data, "index", "build", "absent", stderr=closed_pipe).returncode == 2


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_output_to_a_full_disk_is_fatal(data, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    with Path("/dev/full").open("w") as full:
        result = run_apart(data, "index", "list", "--json", stdout=full)
    assert (result.returncode, "No space left" in result.stderr) == (2, True)


def test_a_command_works_without_any_standard_output(data):
    result = run_apart(data, "index", "list", launcher=("sh", "-c", 'exec "$@" >&-', "sh", *COMMAND))
    assert (result.returncode, result.stderr) == (0, "")


def test_a_terminal_that_knows_only_ascii_gets_the_list(data, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    monkeypatch.setenv("COLUMNS", "500")
    screen, terminal = os.openpty()
    with os.fdopen(screen, "rb", buffering=0) as shown, os.fdopen(terminal, "wb") as stdout:
        assert run_apart(data, "index", "list", stdout=stdout).returncode == 0
        assert b"Bj?rk" in shown.read(100_000)


def test_redirected_output_is_utf_8_under_a_legacy_code_page(data, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    sql(data, "UPDATE tracks SET title = 'Тиша'")
    assert "Тиша" in run_apart(data, "index", "list", encoding="utf-8").stdout
    assert "Тиша.ogg" in run_apart(data, "identify", "Тиша.ogg", encoding="utf-8").stderr


def test_help_shows_no_python_types(tmp_path):
    root = typer.main.get_command(app)
    names = [
        (name, *inner)
        for name, one in root.commands.items()
        for inner in [(), *zip(getattr(one, "commands", ()), strict=True)]
    ]
    pages = "".join(run(tmp_path, *name, "--help").output for name in names)
    assert "Usage: root index add [OPTIONS] FILE...\n" in pages
    assert "--write lab|cho|mid|png" in pages
    assert re.findall(r"<\w+[>\[|]|[{}]", pages) == []
