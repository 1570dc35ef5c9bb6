from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

import gigprint
from gigprint.core.synthesis.encoding import encode
from gigprint.index.chords import tracks
from tests.chords import BAR_SECONDS, BPM, IN_F, song, strum
from tests.gigprint.command import json_lines, run
from tests.music import silence, write_track


@pytest.fixture
def files():
    Path("song.flac").write_bytes(encode(song()))
    Path("strum.flac").write_bytes(encode(strum("A:min7", seconds=0.7)))
    Path("quiet.flac").write_bytes(encode(silence(3)))
    Path("text.mp3").write_text("no sound")
    return "song.flac", "strum.flac", "quiet.flac", "text.mp3"


def test_json_with_every_export_and_no_library(files, tmp_path):
    writes = [word for suffix in ("lab", "cho", "mid", "png") for word in ("--write", suffix)]
    result = run(tmp_path / "none", "chords", *files, "--json", "--transpose", "3", "--capo", "1", *writes)
    tune, lone, quiet, bad = json_lines(result)
    assert (result.exit_code, bad["fault"], (tmp_path / "none").exists()) == (1, "not_audio", False)
    assert (tune["key"], round(tune["bpm"]), tune["capo"]) == ("Ab major", BPM, 1)
    third = tune["chords"][2]
    assert (third["label"], third["shape"], third["notes"]) == ("Db:maj", "C:maj", ["Db", "F", "Ab"])
    assert [(chord["label"], bool(chord["runner_up"])) for chord in lone["chords"]] == [("C:min7", True)]
    assert ([chord["label"] for chord in quiet["chords"]], quiet["key"], quiet["bpm"]) == (["N"], None, None)
    assert all(Path(name).stat().st_size for line in (tune, lone, quiet) for name in line["written"])
    assert "Db:maj" in Path("song.chords.lab").read_text()
    assert "[C]" in Path("song.chords.cho").read_text()
    assert Image.open("song.chords.png").format == "PNG"


def test_a_track_is_charted_by_its_title_and_listed_by_a_search(data):
    found, several, absent = json_lines(
        run(data, "chords", "coper rain", "Marigold", "Copper Rain.mp3", "--json")
    )
    assert (found["track"]["title"], bool(found["chords"])) == ("Copper Rain", True)
    assert ("2 tracks fit" in several["error"], absent["fault"]) == (True, "unreadable")
    run(
        data,
        "chords",
        str(found["track"]["id"]),
        "--chart",
        "a.png",
        "--chart",
        "a.pdf",
        "--instrument",
        "ukulele",
    )
    assert (Image.open("a.png").width, Path("a.pdf").read_bytes()[:4]) == (1080, b"%PDF")
    assert [line["title"] for line in json_lines(run(data, "index", "list", "tiha", "voda", "--json"))] == [
        "Тиха вода"
    ]


def test_the_chart_as_text(files, tmp_path):
    text = " ".join(run(tmp_path, "chords", *files[:3], "--triads", "--capo", "auto").stdout.split())
    assert f"song.flac: F major, {BPM} BPM, A = 440 Hz" in text
    assert (
        "Capo 5: these are the shapes of C major. 0:00 A | C . . . | Am . . . | F . . . | G . . . |" in text
    )
    assert " A | as at 0:00 |" in text
    assert "strum.flac: Am (A C E)" in text
    assert "quiet.flac: no chords were heard" in text


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--capo", "13"], "from 0 to 12"),
        (["-o", "song.flac"], "must end in"),
        (["-o", "absent/x.lab"], "does not exist"),
        (["strum.flac", "-o", "x.lab"], "one FILE only"),
    ],
)
def test_bad_options_are_refused_before_any_work(files, tmp_path, options, cause):
    result = run(tmp_path, "chords", "song.flac", *options)
    assert (result.exit_code, cause in result.output) == (2, True)


async def test_a_track_keeps_its_chords_without_its_file(library, files, monkeypatch):
    await library.add("song.flac")
    Path("song.flac").unlink()
    [track] = [track for track in await library.tracks() if track.title == "song"]
    assert tuple(chord.label for chord in (await library.chords(track)).played) == IN_F * 2

    match = gigprint.Match(track=track, score=1, offset_seconds=30, semitones=2, tempo=1.1)
    played = await library.chords(match)
    assert (played.key, played.played[2].name, round(played.bpm)) == ("G major", "C", round(1.1 * BPM))

    monkeypatch.setattr(tracks, "_LONGEST_SONG_SECONDS", 20)
    monkeypatch.setattr(tracks, "_PART_SECONDS", 10)
    monkeypatch.setattr(tracks, "_OVERLAP_SECONDS", 6)
    late = next(chord for chord in (await library.chords(match)).played if chord.name == "Bm")
    assert late.start_seconds == pytest.approx(13 * BAR_SECONDS, abs=0.15)

    with pytest.raises(gigprint.NotFoundError):
        await library.chords(replace(track, seconds=1))
    await library.remove(track.id)
    with pytest.raises(gigprint.NotFoundError):
        await library.chords(match)


def test_an_export_has_the_tags_title_and_replaces_only_what_was_named(tmp_path):
    song = write_track(tmp_path / "01.flac", 0, seconds=8, title="Real \\u0041", artist="Band")
    (corrected := tmp_path / "01.chords.cho").write_text("by hand")
    assert "Wrote 01.chords.2.cho" in run(tmp_path, "chords", song, "--write", "cho").output
    assert corrected.read_text() == "by hand"
    assert (tmp_path / "01.chords.2.cho").read_text().startswith("{title: Band - Real /u0041}")

    sound = song.rename(tmp_path / "in.png").read_bytes()
    assert run(tmp_path, "chords", "in.png", "--output", "./in.png").exit_code == 2
    assert (tmp_path / "in.png").read_bytes() == sound
