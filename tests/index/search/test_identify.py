import asyncio
import shutil

import numpy as np
import pytest

import gigprint
from gigprint.core.hashprint.shingles import SHINGLE_SIZE
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import crowd, in_hall
from gigprint.index.search import cascade, identify
from tests.music import ABSENT, excerpt, hall_note, live_note, studio, write_track

MANY = 48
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
    ids, shortlists = [], identify.shortlists

    def recorded(*arguments):
        return ((ids.append(key) or key for key in tracks) for tracks in shortlists(*arguments))

    monkeypatch.setattr(identify, "shortlists", recorded)
    return ids


async def test_another_performance_is_found_with_its_key_tempo_and_place(large):
    for seed, semitones, tempo in [(40, -3, 0.85), (41, 3, 1.15), (42, 0.5, 1), (43, -1, 1.07)]:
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
    result = await large.identify(hall_note(44, snr_db=-9))

    assert (result.confident, result.matches[0].track.title) == (True, "44")
    assert result.matches[0].offset_seconds == pytest.approx(10, abs=0.3)


async def test_the_shortlist_settles_a_clear_clip_and_doubt_scans_every_track(large, scanned):
    for note, options, expected, complete in [
        (live_note(47), {}, cascade.SHORTLIST_TRACKS, True),
        (live_note(47), {"exhaustive": True, "budget_seconds": 0}, MANY, True),
        (live_note(ABSENT), {"budget_seconds": 600}, MANY, True),
        (live_note(ABSENT), {"budget_seconds": 0}, cascade.SHORTLIST_TRACKS, False),
    ]:
        scanned.clear()
        result = await large.identify(note, **options)
        assert (len(set(scanned)), result.complete) == (expected, complete)
        assert result.confident == (note == live_note(47))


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


async def test_a_large_library_is_scanned_coarsely_and_only_a_few_tracks_are_scanned(
    large, scanned, monkeypatch
):
    few = {"SHORTLIST_TRACKS": 3, "MOST_SCANNED_WHOLE": 3, "_TRACKS_PER_ROUND": 3}
    for name, value in few.items():
        monkeypatch.setattr(cascade, name, value)
    monkeypatch.setattr(cascade, "first_shingles", lambda clip: np.zeros((0, 1, SHINGLE_SIZE), np.float32))
    await large.remove(1)
    for note, title in [
        (hall_note(44, snr_db=-9), "44"),
        (live_note(45, semitones=5), "45"),
        (live_note(46, semitones=-2, tempo=1.1), "46"),
    ]:
        scanned.clear()
        result = await large.identify(note, budget_seconds=600)
        assert (result.matches[0].track.title, result.confident, result.complete) == (title, True, True)
        assert len(scanned) <= 9
    await large.identify(hall_note(0), budget_seconds=600)
    assert 1 not in scanned
    assert not (await large.identify(hall_note(44, snr_db=-9), budget_seconds=0)).complete
