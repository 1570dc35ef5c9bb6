from functools import cache

import numpy as np
import pytest

from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.matching.decision import CONFIDENT
from gigprint.core.melody import scan
from gigprint.core.melody.decision import rank
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.reference import melody_of_notes
from gigprint.core.melody.scan import Pack, Packable
from gigprint.core.melody.search import Melodies, search
from gigprint.core.melody.tracker import track_pitch
from gigprint.core.synthesis.voice import WHISTLE
from tests.tunes import hummed, melody

SEEDS = tuple(range(40))


@cache
def tunes(seeds):
    pack = Pack.of({number: Packable.of(melody_of_notes(melody(seed))) for number, seed in enumerate(seeds)})
    return Melodies([pack], pack.track_ids)


def hum_of(seed, **how):
    return hums_in(track_pitch(hummed(seed, rate=SAMPLE_RATE, **how)))[0]


def ranked(hum, seeds=SEEDS):
    return rank(hum, search(hum, tunes(seeds), np.arange(len(seeds))))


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


def test_a_hum_may_leave_out_the_gaps_between_phrases():
    notes = melody(7)
    gaps = notes[np.searchsorted(notes[:, 0], [6, 10.5, 13, 15.5]), 0]
    notes[:, :2] += 3 * (notes[:, :1] >= gaps).sum(axis=1, keepdims=True)
    pack = Pack.of({99: Packable.of(melody_of_notes(notes))})
    melodies = Melodies([*tunes(SEEDS).packs, pack], np.arange(100))
    hum = hum_of(7)
    best = rank(hum, search(hum, melodies, np.delete(np.arange(100), 7)))[0]
    assert (best.track_id, best.evidence >= CONFIDENT) == (99, True)
    assert best.fit.offset_seconds == pytest.approx(8 + 3, abs=0.4)
    assert best.fit.tempo == pytest.approx(1, rel=0.15)


def test_a_pack_gives_back_what_it_was_made_of():
    [pack] = tunes(SEEDS).packs
    for seed, (unpacked, costs) in pack.unpacked().items():
        made = Packable.of(melody_of_notes(melody(seed)))
        np.testing.assert_array_equal(unpacked.levels, made.melody.levels)
        np.testing.assert_array_equal(costs, made.costs)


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
