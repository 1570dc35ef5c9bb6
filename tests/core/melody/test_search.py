from functools import cache

import numpy as np
import pytest

from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.matching.decision import CONFIDENT
from gigprint.core.melody import scan
from gigprint.core.melody.decision import rank
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.reference import melody_of_notes
from gigprint.core.melody.scan import Pack
from gigprint.core.melody.search import Melodies, fit, shortlist
from gigprint.core.melody.tracker import track_pitch
from gigprint.core.synthesis.voice import WHISTLE
from tests.tunes import hummed, melody

SEEDS = tuple(range(40))


@cache
def tunes(seeds):
    ids = range(len(seeds))
    return Melodies([Pack.of(ids, [melody_of_notes(melody(seed)) for seed in seeds])], frozenset(ids))


def hum_of(seed, **how):
    return hums_in(track_pitch(hummed(seed, rate=SAMPLE_RATE, **how)))[0]


def ranked(hum, seeds=SEEDS):
    return rank(hum, fit(hum, shortlist(hum, tunes(seeds), np.arange(len(seeds))), tunes(seeds)))


@pytest.mark.parametrize(
    ("how", "semitones"),
    [
        ({"semitones": -12}, 0),
        ({"semitones": -17, "start": 0}, -5),
        ({"semitones": -6, "start": 19}, 6),
        ({"semitones": 15, "partials": WHISTLE}, 3),
        ({"semitones": -10, "drift": 2}, 2),
        ({"tempo": 0.5, "seconds": 8}, -2),
        ({"tempo": 2, "seconds": 16}, -2),
    ],
)
def test_a_tune_is_found_in_any_key_octave_and_tempo(how, semitones):
    best = ranked(hum_of(7, **how))[0]
    assert (best.track_id, best.fit.semitones) == (7, semitones)
    assert best.evidence >= CONFIDENT
    assert best.fit.offset_seconds == pytest.approx(how.get("start", 8), abs=0.4)
    assert best.fit.tempo == pytest.approx(how.get("tempo", 1), rel=0.05)


@pytest.mark.parametrize("seeds", [SEEDS, (0, 1), (0,)])
def test_an_absent_tune_is_not_confident_in_a_library_of_any_size(seeds):
    assert all(ranked(hum_of(seed), seeds)[0].evidence < CONFIDENT for seed in range(100, 105))


def test_copies_of_a_tune_do_not_make_it_doubtful():
    assert ranked(hum_of(7), (7,) * 6 + SEEDS)[0].evidence >= CONFIDENT


def test_the_scan_agrees_with_plain_time_warping_across_its_lanes_and_blocks():
    rng = np.random.default_rng(0)
    costs, bins = (
        rng.integers(0, 12, (scan.COST_ROWS, 9000), np.uint8),
        rng.integers(0, 30, 30).clip(max=scan._REST),
    )
    totals = np.full((12, 9000), scan._START)
    for step, own in enumerate(bins):
        if step and step % scan._PHRASE_STEPS == 0:
            drifted = np.minimum(np.roll(totals, 1, axis=0), np.roll(totals, -1, axis=0)) + scan._DRIFT_COST
            totals = np.minimum(totals, drifted) - scan._REBATE
        is_rest = own == scan._REST
        warped = np.minimum(totals, np.roll(totals, 2, axis=1)) + (1 if is_rest else 2)
        rows = own if is_rest else (own - 2 * np.arange(12)) % 24
        totals = np.minimum(np.roll(totals, 1, axis=1), warped) + costs[rows]
    found, _ = scan._best_paths(bins, scan._in_lanes(costs))
    np.testing.assert_array_equal(scan._end_to_end(found)[60:9000], totals.min(axis=0)[60:])
