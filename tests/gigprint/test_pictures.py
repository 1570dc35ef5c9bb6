from pathlib import Path

import matplotlib
from matplotlib.image import imread

from gigprint.core.synthesis.encoding import encode
from tests.gigprint.command import json_lines, run
from tests.index.stores import sql
from tests.music import SONGS, hall_note, live_note, silence


def is_drawn(name):
    return imread(name)[..., :3].std() > 0.2


def test_plot_names_each_picture_after_its_file(data):
    for name in ("$a_$.ogg", "$a_$.opus"):
        Path(name).write_bytes(hall_note(0, seconds=2))
    Path("quiet.flac").write_bytes(encode(silence(2)))
    with matplotlib.rc_context({"text.usetex": True}):
        result = run(data, "plot", "$a_$.ogg", "quiet.flac", "$a_$.opus", "--json")
    first, quiet, second = json_lines(result)
    assert (result.exit_code, quiet["fault"]) == (1, "silent")
    assert (first["picture"], second["picture"]) == ("$a_$.plot.png", "$a_$.plot-2.png")
    assert is_drawn(first["picture"])


def test_compare_gives_a_verdict_and_a_picture_without_a_library(tmp_path, music):
    Path("note.ogg").write_bytes(live_note(0))
    verdict, wrote = run(tmp_path / "none", "compare", "note.ogg", music / "0.flac").stdout.splitlines()
    assert verdict.startswith("The same song: 0:09 in common; the first is 2 semitones lower and ")
    assert wrote == "Wrote note.vs.0.png"
    assert is_drawn("note.vs.0.png")
    assert not (tmp_path / "none").exists()

    result = run(tmp_path / "none", "compare", "note.ogg", "absent.ogg", "--json")
    assert (result.exit_code, json_lines(result)[0]["file"]) == (1, "absent.ogg")


def test_identify_draws_its_match_with_any_title(data):
    sql(data, "UPDATE tracks SET title = ? WHERE title = ?", "$\\nonsense{$ <b>&", SONGS[2][0])
    Path("note.ogg").write_bytes(hall_note(2))
    [line] = json_lines(run(data, "identify", "note.ogg", "--plot", "--json"))
    assert (line["confident"], line["picture"]) == (True, "note.match.png")
    assert is_drawn("note.match.png")
