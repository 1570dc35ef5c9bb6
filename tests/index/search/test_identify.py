import asyncio
import shutil

import numpy as np
import pytest

import gigprint
from gigprint.core.matching.performance import PerformanceSearch
from gigprint.core.matching.recording import RecordingSearch
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import crowd, in_hall
from gigprint.index.search import cascade
from tests.index.stores import sql
from tests.music import ABSENT, excerpt, hall_note, live_note, studio, write_track

MANY = 36
assert MANY > cascade.SHORTLIST_TRACKS


@pytest.fixture(scope="module")
def large_data(tmp_path_factory):
    folder = tmp_path_factory.mktemp("large")
    for seed in range(MANY):
        write_track(folder / "music" / f"{seed}.flac", seed)

    async def build():
        async with gigprint.Library(folder / "data") as library:
            await library.build(folder / "music")

    asyncio.run(build())
    return folder / "data"


@pytest.fixture
async def large(large_data, tmp_path):
    async with gigprint.Library(shutil.copytree(large_data, tmp_path / "large")) as library:
        yield library


@pytest.fixture
def scanned(monkeypatch):
    """For each view, the tracks of each round."""
    rounds = {RecordingSearch: [], PerformanceSearch: []}
    for view in rounds:

        def recorded(search, ids, scan=view.scan):
            rounds[type(search)].append(ids := list(ids))
            scan(search, ids)

        monkeypatch.setattr(view, "scan", recorded)
    return rounds.values()


async def test_another_performance_is_found_with_its_key_tempo_and_place(large):
    for seed, semitones, tempo in [(30, -3, 0.85), (31, 3, 1.15), (32, 0.5, 1), (33, -1, 1.07)]:
        result = await large.identify(live_note(seed, semitones=semitones, tempo=tempo, start=14))

        best = result.matches[0]
        assert (result.confident, best.track.title, best.semitones) == (True, str(seed), semitones)
        assert best.tempo == pytest.approx(tempo, abs=0.04)
        assert best.offset_seconds == pytest.approx(14, abs=0.5)
        assert [match.score for match in result.matches] == sorted(
            (m.score for m in result.matches), reverse=True
        )
        assert len(result.matches) == 5


async def test_the_same_recording_is_found_under_a_louder_crowd(large):
    result = await large.identify(hall_note(34, snr_db=-9))

    assert (result.confident, result.matches[0].track.title) == (True, "34")
    assert result.matches[0].offset_seconds == pytest.approx(10, abs=0.3)


async def test_the_clearer_a_clip_the_fewer_rounds_it_takes(large, scanned):
    recordings, performances = scanned
    for note, options, rounds, complete in [
        (hall_note(35), {"budget_seconds": 0}, [], True),
        (live_note(35), {"budget_seconds": 0}, [cascade.SHORTLIST_TRACKS], True),
        (live_note(35), {"exhaustive": True, "budget_seconds": 0}, [MANY], True),
        (live_note(ABSENT), {"budget_seconds": 600}, [cascade.SHORTLIST_TRACKS] * 2, True),
        (live_note(ABSENT), {"budget_seconds": 0}, [cascade.SHORTLIST_TRACKS], False),
    ]:
        recordings.clear()
        performances.clear()
        result = await large.identify(note, **options)
        assert ([len(ids) for ids in performances], result.complete) == (rounds, complete)
        assert (sum(map(len, recordings)) < cascade.SHORTLIST_TRACKS) == (not rounds)
        assert result.confident == (note != live_note(ABSENT))


async def test_a_clear_recording_comes_with_all_its_copies_and_as_many_guesses_as_asked(large, tmp_path):
    for number in range(9):
        (tmp_path / f"copy {number}.flac").write_bytes(encode(studio(5)[number * 1000 :] * 0.8))
    await large.add(*tmp_path.glob("copy *"))

    for top in (5, 20):
        result = await large.identify(hall_note(5), top=top)
        assert (result.confident, len(result.matches[0].copies), len(result.matches)) == (True, 9, top)


async def test_absent_songs_and_crowds_are_not_named_at_any_size_or_length(large, library, tmp_path):
    notes = [
        live_note(ABSENT + n, seconds=seconds, start=2) for n, seconds in enumerate((1.5, 3, 9, 9, 20, 25))
    ]
    notes += [voice_note(crowd(9, seed=seed)) for seed in range(2)]
    async with gigprint.Library(tmp_path / "single") as single:
        await single.add(write_track(tmp_path / "only.flac", 0))
        assert (await single.identify(live_note(0))).confident
        for searched in (single, library, large):
            assert [(await searched.identify(note)).confident for note in notes] == [False] * len(notes)


async def test_copies_of_the_best_track_do_not_lower_it(large, tmp_path):
    note = live_note(5, seconds=4)
    before = await large.identify(note)
    for number in range(15):
        (tmp_path / f"copy {number}.flac").write_bytes(encode(studio(5)[number * 1000 :] * 0.8))
    await large.add(*tmp_path.glob("copy *"))

    after = await large.identify(note)

    assert before.confident
    assert after.matches[0].score >= before.matches[0].score - 0.01


async def test_loops_and_drones_score_within_bounds_and_silence_is_no_likeness(library, tmp_path):
    loop = np.tile(excerpt(studio(60), seconds=0.5), 60)
    drone = (0.5 * np.sin(2 * np.pi * 220 * np.arange(30 * RATE) / RATE)).astype(np.float32)
    silence = np.zeros(20 * RATE, np.float32)
    pause = np.concatenate([excerpt(studio(61), seconds=4), silence, excerpt(studio(62), seconds=4)])
    for name, samples in {"loop": loop, "drone": drone, "pause": pause}.items():
        (tmp_path / f"{name}.flac").write_bytes(encode(samples))
    await library.add(*tmp_path.glob("*.flac"))

    for samples in (loop, drone):
        result = await library.identify(encode(excerpt(samples)))
        assert all(0 <= match.score <= 1 for match in result.matches)
    assert (await library.identify(encode(excerpt(loop)))).matches[0].track.title == "loop"
    blip = excerpt(studio(ABSENT), seconds=1)
    assert not (await library.identify(encode(np.concatenate([blip, silence[: 12 * RATE], blip])))).confident


async def test_a_long_recording_is_placed_by_its_own_start(library, tmp_path):
    await library.add(write_track(tmp_path / "long.flac", 70, seconds=120))

    result = await library.identify(encode(in_hall(excerpt(studio(70, 120), start=25, seconds=90))))

    assert (result.confident, result.matches[0].track.title) == (True, "long")
    assert result.matches[0].offset_seconds == pytest.approx(25, abs=0.5)


async def test_a_shortlist_of_a_few_finds_faint_recordings_and_unusual_keys_but_no_removed_track(
    large, scanned, monkeypatch
):
    monkeypatch.setattr(cascade, "SHORTLIST_TRACKS", 4)
    await large.remove(1)
    for note, title in [
        (hall_note(34, snr_db=-9), "34"),
        (live_note(33, semitones=5), "33"),
        (live_note(32, semitones=-2, tempo=1.1), "32"),
    ]:
        result = await large.identify(note, budget_seconds=600)
        assert (result.matches[0].track.title, result.confident, result.complete) == (title, True, True)
    await large.identify(hall_note(0), budget_seconds=600)
    rounds = [ids for view in scanned for ids in view]
    assert max(map(len, rounds)) <= 6
    assert not any(1 in ids for ids in rounds)


@pytest.mark.parametrize("most_scanned_whole", [0, 1000])
async def test_a_search_among_many_of_the_tracks_keeps_to_them(large, monkeypatch, most_scanned_whole):
    monkeypatch.setattr(cascade, "_MOST_SCANNED_WHOLE", most_scanned_whole)
    sql(large.data, "UPDATE tracks SET artist = 'Band' WHERE title != '35'")
    for seed in (34, 35):
        result = await large.identify(live_note(seed, semitones=5), artist="Band", budget_seconds=600)
        assert {match.track.artist for match in result.matches} == {"Band"}
        assert result.confident == (seed == 34)
