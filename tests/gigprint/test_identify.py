import os
from pathlib import Path

import pytest

import gigprint
from tests.gigprint.command import json_lines, run, run_apart
from tests.index.stores import sql
from tests.music import ABSENT, SONGS, hall_note, live_note


@pytest.fixture
def note():
    Path("note.ogg").write_bytes(hall_note(2))
    return "note.ogg"


def test_json_has_one_line_per_file_in_the_order_given(data, music, note):
    odd = os.fsdecode(b"liv\xe9.ogg")
    Path(odd).write_bytes(live_note(0, semitones=-2, tempo=1.08, start=10))
    Path("text.mp3").write_text("not music")
    files = [f"./{odd}", "text.mp3", "absent.wav", ".", "", f".//{note}"]
    result = run_apart(data, "identify", *files, "--json")
    live, *failed, hall = lines = json_lines(result)

    assert (result.returncode, result.stderr) == (1, "")
    assert [line["file"] for line in lines] == files
    assert [line.keys() for line in failed] == [{"file", "error", "fault"}] * 4
    assert (hall["confident"], hall["matches"][0]["path"]) == (True, str(music / "2.flac"))
    scores = [match["score"] for match in live["matches"]]
    assert len(scores) == 5
    assert [1, *scores, 0] == sorted([1, *scores, 0], reverse=True)
    best = live["matches"][0]
    assert (best["title"], best["artist"], best["semitones"]) == (*SONGS[0], -2)
    assert best["offset"] == pytest.approx(10, abs=1)
    assert best["tempo"] == pytest.approx(1.08, abs=0.04)


def test_text_tells_an_answer_from_guesses_and_shows_tags_as_they_are(data, note):
    sql(data, "UPDATE tracks SET title = ? WHERE title = ?", "[/b]\x1b[2J", SONGS[2][0])
    Path("other.ogg").write_bytes(hall_note(ABSENT))
    result = run(data, "identify", note, "other.ogg")
    assert result.exit_code == 0
    assert result.stdout.startswith("note.ogg: Marigold Static – [/b]\ufffd[2J\n")
    assert "other.ogg: not sure" in result.stdout
    assert "\x1b" not in result.stdout


def test_artist_narrows_the_search(data, note):
    (line,) = json_lines(run(data, "identify", note, "--artist", "night ferries", "--json"))
    assert [match["artist"] for match in line["matches"]] == ["The Night Ferries"] * 2
    assert not line["confident"]


def test_an_unknown_artist_is_fatal_and_said_once(data, note):
    result = run(data, "identify", note, note, "--artist", "Marigold Statik", "--json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.count("Did you mean Marigold Static?") == 1


def test_exhaustive_finishes_what_the_time_budget_cuts_short(data, monkeypatch):
    monkeypatch.setitem(gigprint.Library.identify.__kwdefaults__, "budget_seconds", 0)
    monkeypatch.setattr("gigprint.index.search.cascade.SHORTLIST_TRACKS", 2)
    Path("other.ogg").write_bytes(hall_note(ABSENT))
    assert "time ran out, which --exhaustive avoids" in run(data, "identify", "other.ogg").stdout
    (line,) = json_lines(run(data, "identify", "other.ogg", "--exhaustive", "--json"))
    assert (line["complete"], len(line["matches"])) == (True, 5)
