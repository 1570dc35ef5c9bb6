import csv
import shutil
from dataclasses import replace
from html.parser import HTMLParser
from io import StringIO
from pathlib import Path

import pytest
from matplotlib.image import imread

from gigprint.core.synthesis.bands import LIVE_BAND, STUDIO_BAND, play
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd
from gigprint.core.synthesis.songs import compose
from tests.gigprint.command import json_lines, run
from tests.index.stores import sql
from tests.music import hall_note

BANDS = {"Lullaby": replace(STUDIO_BAND, drum_level=0), "<b>Stomp": replace(LIVE_BAND, drum_level=4)}


def take(band, seed, **tags):
    return encode(play(compose(seed, seconds=4), BANDS[band]), tags=tags)


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    """Ten tracks of each genre, two by each artist, and one copy under a name of its own."""
    root = tmp_path_factory.mktemp("labelled")
    for genre in BANDS:
        (root / genre).mkdir()
        for n in range(10):
            (root / genre / f"{n}.flac").write_bytes(take(genre, n, artist=f"{genre} {n // 2}", genre=genre))
    (root / "Lullaby" / "copy.flac").write_bytes(take("Lullaby", 0, artist="Alias", genre="lullaby"))
    (root / "Polka").mkdir()
    (root / "Polka" / "lonely.flac").write_bytes(take("Lullaby", 30, genre="Polka"))
    return root


def test_genre_and_features_need_no_library(tmp_path):
    Path("note.ogg").write_bytes(hall_note(0))
    Path("=crowd.flac").write_bytes(encode(crowd(9)))
    result = run(tmp_path / "none", "genre", "note.ogg", "=crowd.flac", "absent", "--json")
    note, talk, absent = json_lines(result)
    probabilities = [genre["probability"] for genre in note["genres"]]
    assert (len(probabilities), sum(probabilities)) == (10, pytest.approx(1, abs=0.001))
    assert probabilities == sorted(probabilities, reverse=True)
    assert (note["likely"][0], talk["likely"], talk["music"]) == (note["genres"][0]["name"], [], False)
    assert (result.exit_code, absent["fault"]) == (1, "unreadable")

    table = run(tmp_path / "none", "features", "note.ogg", "=crowd.flac").stdout_bytes.decode("utf-8-sig")
    note, talk = csv.DictReader(StringIO(table))
    assert (talk["file"], float(note["tempo"])) == ("'=crowd.flac", pytest.approx(compose(0).bpm, rel=0.04))
    assert not (tmp_path / "none").exists()


def test_own_genres_are_learned_from_a_folder_used_and_dropped(data, labelled):
    folder = shutil.copytree(labelled, "labelled")
    Path(folder, "Lullaby", "bad.mp3").write_text("text")
    result = run(data, "genre-model", "train", folder, "--json")
    bad, report = json_lines(result)
    assert (result.exit_code, bad["fault"]) == (1, "not_audio")
    assert report.pop("accuracy") > 0.9
    assert report == {"examples": {"Lullaby": 11, "<b>Stomp": 10}, "too_few": {"Polka": 1}, "groups": 10}
    assert not list(data.glob(".gigprint-*"))

    Path("new.flac").write_bytes(take("<b>Stomp", 77))
    assert run(data, "genre", "new.flac").stdout.startswith("new.flac: <b>Stomp (")
    assert {line["genre"] for line in json_lines(run(data, "index", "list", "--json"))} <= BANDS.keys()
    assert "again" in run(data, "genre-model", "reset").stdout
    assert len(json_lines(run(data, "genre", "new.flac", "--json"))[0]["genres"]) == 10


def test_the_librarys_tags_filter_it_and_feed_the_contest(data, labelled):
    assert "each with 5 tracks by 2 artists" in run(data, "genre-model", "train", "library").stderr
    run(data, "index", "build", labelled)
    listed = json_lines(run(data, "index", "list", "--genre", "LULLABY", "--json"))
    assert (len(listed), any(line["genre_guessed"] for line in listed)) == (11, False)
    assert "The library has: Lullaby, <b>Stomp" in run(data, "index", "list", "--genre", "zydeco").stdout

    [contest] = json_lines(run(data, "genre-model", "compare", "library", "--json"))
    assert len({score["name"] for score in contest["classifiers"]}) == 8
    assert contest["classifiers"][0]["f1"] > 0.9
    assert imread(contest["picture"]).std() > 0.05


def test_the_map_is_a_picture_or_a_page_where_titles_stay_text(data):
    title = '"><script>alert(1)</script> {x} $a$ &amp;'
    sql(data, "UPDATE tracks SET title = ?, artist = '', genre = '_<i>' WHERE id = 1", title)
    assert run(data, "map", "--method", "pca").stdout == "Wrote library.map.png\n"
    assert imread("library.map.png").std() > 0.02

    run(data, "map", "-o", "map.html")
    tags, parser = [], HTMLParser()
    parser.handle_starttag = lambda name, attributes: tags.append((name, dict(attributes)))
    parser.feed(Path("map.html").read_text(encoding="utf-8"))
    labels = [attributes["aria-label"] for _, attributes in tags if "aria-label" in attributes]
    assert (len(labels), f"{title} · _<i>" in labels) == (6, True)
    assert [
        name for name, attributes in tags if name in ("script", "i") or {"src", "href"} & {*attributes}
    ] == ["script"]
