import os
import pty
import shutil
from contextlib import suppress

import pytest

from tests.gigprint.command import json_lines, run, started
from tests.index.stores import sql, stored_names
from tests.music import SONGS, write_track


def test_a_folder_from_its_first_build_to_pruning(tmp_path):
    data, folder = tmp_path / "new", tmp_path / "songs"
    for seed in range(3):
        write_track(folder / f"{seed}.flac", seed, seconds=4)
    (folder / "bad.mp3").touch()
    (folder / "cover.jpg").write_bytes(b"\xff\xd8\xff\xe0")

    result = run(data, "index", "build", "songs")
    assert result.exit_code == 1
    assert result.stdout == "3 added, 1 failed. The library has 3 tracks.\n"
    assert result.stderr == f"{folder / 'bad.mp3'}: error: the file is empty\n"

    (folder / "0.flac").unlink()
    (folder / "1.flac").rename(folder / "moved.flac")
    assert json_lines(run(data, "index", "build", "songs", "--json")) == [
        {"file": str(folder / "0.flac"), "status": "missing"},
        {"file": str(folder / "2.flac"), "status": "unchanged"},
        {"file": str(folder / "bad.mp3"), "error": "the file is empty", "fault": "empty"},
        {"file": str(folder / "moved.flac"), "status": "moved"},
    ]

    (folder / "bad.mp3").unlink()
    result = run(data, "index", "build", "songs")
    assert (result.exit_code, "--prune removes them" in result.stdout) == (0, True)
    result = run(data, "index", "build", "songs", "--prune")
    assert (result.exit_code, result.stdout) == (0, "2 unchanged, 1 pruned. The library has 2 tracks.\n")


def test_add_answers_for_each_file_as_it_was_given(data, music, tmp_path):
    odd = os.fsdecode(b"caf\xe9.flac")
    write_track(tmp_path / odd, 50, seconds=4)
    (tmp_path / "nothing").mkdir()
    (tmp_path / "link").symlink_to(music)
    files = [f"./{odd}", "absent.mp3", "link//0.flac", "nothing/", odd]
    result = run(data, "index", "add", *files, "--json")
    assert result.exit_code == 1
    assert [(line["file"], line.get("status") or line["fault"]) for line in json_lines(result)] == list(
        zip(files, ["added", "unreadable", "unchanged", "empty", "added"], strict=True)
    )
    assert len(stored_names(data)) == len(SONGS) + 1


def test_remove_answers_in_order_and_handles_the_rest(data, music):
    first, second, *_ = json_lines(run(data, "index", "list", "--json"))
    targets = [str(first["id"]), "999", second["path"], "9" * 5000, str(first["id"])]
    result = run(data, "index", "remove", *targets, "--json")
    lines = json_lines(result)
    assert result.exit_code == 1
    assert [line["file"] for line in lines] == targets
    assert ["error" in line for line in lines] == [False, True, False, True, False]
    assert [track["title"] for track in lines[2]["removed"]] == [second["title"]]
    assert len(stored_names(data)) == len(SONGS) - 2

    result = run(data, "index", "remove", music, music / "0.flac")
    assert (result.exit_code, result.stdout.count("Removed ")) == (0, len(SONGS) - 2)
    assert len(list(music.iterdir())) == len(SONGS)


def test_list_shows_each_track_on_one_line(data, music):
    rows = run(data, "index", "list").stdout.splitlines()[1:]
    assert len(rows) == len(SONGS)
    assert all(text in rows[0] for text in (*SONGS[5], str(music / "5.flac")))
    lines = json_lines(run(data, "index", "list", "--artist", "marigold", "--json"))
    assert [line["title"] for line in lines] == ["Copper Rain", "Last Tram Home"]
    assert lines[0].keys() == {
        *("id", "path", "title", "artist", "album", "start_in_file", "link", "is_tune"),
        *("seconds", "genre", "genre_guessed"),
    }


def test_info_and_refit(data, music):
    run(data, "index", "remove", music / "0.flac")
    (info,) = json_lines(run(data, "index", "info", "--json"))
    assert (info["data"], info["folders"], info["tracks"]) == (str(data), [str(music)], 5)
    (refit,) = json_lines(run(data, "index", "refit", "--json"))
    assert refit["generation"] != info["generation"]
    text = run(data, "index", "info").stdout
    assert all(fact in text for fact in (str(data), "5, by 4 named artists", refit["generation"]))


@pytest.mark.parametrize(
    ("command", "status"), [("index list", 0), ("index info", 0), ("index refit", 2), ("identify a.ogg", 2)]
)
def test_an_empty_library_says_what_to_do(tmp_path, command, status):
    result = run(tmp_path / "new", *command.split())
    assert result.exit_code == status
    assert "gigprint index build FOLDER" in result.output


@pytest.mark.parametrize("command", ["build", "add", "remove"])
def test_an_empty_name_does_not_mean_the_working_folder(data, music, tmp_path, command):
    shutil.copy(music / "0.flac", tmp_path / "here.flac")
    before = stored_names(data)
    assert run(data, "index", command, "").exit_code != 0
    assert stored_names(data) == before


def test_markup_and_escape_codes_stay_text(data):
    sql(data, "UPDATE tracks SET title = ? WHERE id = 1", "[/bold] :smile: \x1b]0;x\x07\u202e\nend")
    shown = "[/bold] :smile: \ufffd]0;x\ufffd\ufffd\ufffdend"
    assert shown in run(data, "index", "list").stdout
    assert shown in run(data, "index", "remove", "1").stdout
    assert "[red]\ufffd[2J\ufffd" in run(data, "index", "add", "[red]\x1b[2J\udce9").stderr


def test_the_progress_bar_shows_on_a_terminal_and_stays_out_of_the_json(data, tmp_path, monkeypatch):
    for name in ("TTY_COMPATIBLE", "TTY_INTERACTIVE"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")
    write_track(tmp_path / "new.flac", 50, seconds=4)
    screen, terminal = pty.openpty()
    shown = b""
    with started(data, "index", "add", "new.flac", "--json", stderr=terminal) as process:
        os.close(terminal)
        with suppress(OSError):  # Linux ends a terminal's output with an error.
            while chunk := os.read(screen, 4096):
                shown += chunk
        os.close(screen)
        assert process.stdout.read() == '{"file": "new.flac", "status": "added"}\n'
        assert process.wait() == 0
    assert b"Making hashprints" in shown
    assert b"1/1" in shown
