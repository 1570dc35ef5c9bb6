from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.hashprint.encoder import passage, unpack
from gigprint.core.matching import dtw
from tests.core.material import random_codes

TRACK = random_codes(2, 200)


def warp(clip, track, *, near):
    alignment = dtw.warp((clip @ passage(track, near - 10, clip.shape[1] + 20).swapaxes(1, 2)).mean(axis=0))
    return replace(alignment, start=near - 10 + alignment.start)


def clip_of(frames, codes=TRACK):
    return unpack(codes[:, np.rint(frames).astype(int)]) / 8


@given(st.integers(0, 160), st.integers(-8, 8))
def test_a_copy_is_placed_exactly_from_a_rough_guess(start, error):
    alignment = warp(clip_of(start + np.arange(40)), TRACK, near=start + error)
    assert (alignment.start, alignment.slope) == pytest.approx((start, 1), abs=1e-6)
    assert 0.93 < alignment.similarity <= 1


@given(st.floats(0.8, 1.2))
def test_the_slope_is_the_tempo(slope):
    alignment = warp(clip_of(50 + slope * np.arange(40)), TRACK, near=50)
    assert alignment.slope == pytest.approx(slope, abs=0.025)
    assert alignment.start == pytest.approx(50, abs=0.6)
    assert alignment.similarity > 0.88


def test_a_tempo_that_drifts_is_followed():
    steps = np.arange(60)
    assert warp(clip_of(50 + steps + 5 * np.sin(steps * np.pi / 60)), TRACK, near=50).similarity > 0.88


def test_other_music_and_the_same_music_backwards_do_not_fit():
    frames = 50 + np.arange(40)
    assert 0 <= warp(clip_of(frames, random_codes(2, 200, seed=1)), TRACK, near=50).similarity < 0.15
    assert 0 <= warp(clip_of(frames[::-1]), TRACK, near=50).similarity < 0.15


def test_one_held_chord_counts_for_less_than_a_melody():
    held = np.repeat(TRACK[:, :1], 200, axis=1)
    chord = warp(clip_of(np.arange(40), held), held, near=50)
    assert 0.5 < chord.similarity < warp(clip_of(50 + np.arange(40)), TRACK, near=50).similarity - 0.2


def test_a_clip_may_begin_before_the_track():
    alignment = warp(clip_of(np.arange(40)), TRACK[:, 10:], near=-10)
    assert alignment.start == pytest.approx(-10, abs=0.5)
    assert alignment.similarity == pytest.approx(0.75, abs=0.06)


def test_nothing_fits_outside_the_track():
    assert warp(clip_of(np.arange(40)), TRACK, near=900).similarity == 0
