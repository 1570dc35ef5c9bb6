from tests.gigprint.command import run


def test_the_demo_names_the_live_take_doubts_the_absent_song_and_leaves_nothing(tmp_path):
    result = run(tmp_path / "data", "demo")
    live, absent = result.stdout.split("3. The band plays")

    assert result.exit_code == 0
    assert "🎵 Copper Rain" in live
    assert "At 0:20 · two semitones lower, a little faster" in live
    assert "I am not sure" in absent or "not in my library" in absent
    assert "index build" in absent
    assert not list(tmp_path.iterdir())
