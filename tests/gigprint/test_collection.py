"""`duplicates`, `similar` and `setlist` at the command line."""

import csv
import os
from io import StringIO
from pathlib import Path

import pytest

from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd
from tests.gigprint.command import json_lines, run
from tests.index.stores import sql
from tests.music import SONGS, joined, live, studio


@pytest.fixture
def copy():
    tags = {"title": "=1+1", "artist": "[red]"}
    Path("copy.mp3").write_bytes(encode(studio(0), "mp3", "libmp3lame", bit_rate=64_000, tags=tags))
    return Path("copy.mp3").absolute()


def test_duplicates_as_json_table_and_csv(data, music, copy):
    assert run(data, "duplicates").stdout == "No duplicates.\n"
    run(data, "index", "add", copy)
    [group] = json_lines(run(data, "duplicates", "--json"))
    assert (group["files"], group["wasted_bytes"]) == (
        [str(music / "0.flac"), str(copy)],
        copy.stat().st_size,
    )
    assert "same recording" in (table := run(data, "duplicates").stdout)
    assert "lossless" in table
    rows = list(csv.DictReader(StringIO(run(data, "duplicates", "--csv").stdout_bytes.decode("utf-8-sig"))))
    assert [(row["group"], row["title"], row["relation"]) for row in rows] == [
        ("1", SONGS[0][0], "keep"),
        ("1", "'=1+1", "same_recording"),
    ]
    assert copy.exists()


def test_files_are_checked_and_only_new_ones_added(data, music, copy):
    Path("new.flac").write_bytes(encode(studio(50)))
    result = run(data, "duplicates", "copy.mp3", "new.flac", "absent.mp3", "--json")
    known, new, absent = json_lines(result)
    assert (result.exit_code, new["copies"], absent["fault"]) == (1, [], "unreadable")
    assert [track["path"] for track in known["copies"]] == [str(music / "0.flac")]
    assert json_lines(run(data, "index", "add", "--if-new", "copy.mp3", "new.flac", "--json")) == [
        {"file": "copy.mp3", "status": "skipped", "copy_of": str(music / "0.flac")},
        {"file": "new.flac", "status": "added"},
    ]


def test_similar_lists_tracks_with_reasons_and_writes_a_playlist(data, music):
    odd = os.fsencode("/music/two\nlines") + b"\xe9.flac"
    sql(data, "UPDATE tracks SET path = ? WHERE title = ?", odd, SONGS[1][0])
    result = run(data, "similar", music / "0.flac", "999", "--by", "timbre", "--m3u", "list.m3u", "--json")
    found, unknown = json_lines(result)
    assert (result.exit_code, len(found["matches"])) == (1, 5)
    assert "no track 999" in unknown["error"]
    assert all("timbre" in match["why"] or "sound" in match["why"] for match in found["matches"])
    lines = Path("list.m3u").read_text(encoding="utf-8").splitlines()
    uri = "file:///music/two%0Alines%E9.flac"
    assert lines[2::2] == [
        uri if match["title"] == SONGS[1][0] else match["path"] for match in found["matches"]
    ]


def test_setlist_as_chapters_json_and_cue_sheet(data, music):
    Path("gig.flac").write_bytes(encode(joined(crowd(14), live(2))))
    intro, song = run(data, "setlist", "gig.flac").stdout.splitlines()
    assert (intro, song[:3], song[5:]) == ("0:00 Intro", "0:1", "Marigold Static – Copper Rain")
    [[song]] = (line["songs"] for line in json_lines(run(data, "setlist", "gig.flac", "--json")))
    assert (song["path"], song["start"]) == (str(music / "2.flac"), pytest.approx(14, abs=3))
    assert run(data, "setlist", "gig.flac", "--cue").stdout.startswith('FILE "gig.flac" WAVE\n  TRACK 01')


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("duplicates --csv --json", "only one of"),
        ("setlist a b --cue", "one FILE only"),
        ("similar 1 --top 0", "--top"),
        ("similar 1 --m3u song.mp3", "must end in .m3u"),
        ("plot a.flac -o song.mp3", "must end in .png"),
        ("compare a b -o absent/a.png", "does not exist"),
    ],
)
def test_wrong_usage_is_refused_before_any_work(data, arguments, cause):
    result = run(data, *arguments.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
