from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.hashprint.hamming import scan
from gigprint.core.hashprint.query import (
    EXCERPT_SECONDS,
    MOST_EXCERPTS,
    excerpts,
    performance_query,
    recording_query,
)
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING
from gigprint.core.synthesis.bands import play
from gigprint.core.synthesis.songs import compose
from tests.core.material import encoder, heard, joined, silence, static, track
from tests.music import excerpt


def test_a_short_clip_is_searched_whole_without_the_silence_around_it():
    [(start, part)] = excerpts(joined(silence(500), static(100), silence(500)))
    assert start == pytest.approx(500 / FRAME_RATE)
    np.testing.assert_array_equal(part.levels, static(100).levels)


def test_all_of_a_long_recording_is_searched_from_the_middle_outwards():
    parts = excerpts(static(1_200))
    assert [(round(start * FRAME_RATE), len(part)) for start, part in parts] == [
        (start, 240) for start in (480, 240, 720, 0, 960)
    ]


def test_an_hour_is_sampled_all_over():
    starts = sorted(start for start, _ in excerpts(static(39_000)))
    assert np.diff([-150, *starts, 3_750]) == pytest.approx([300] * (MOST_EXCERPTS + 1), abs=15)


@given(st.lists(st.tuples(st.integers(0, 600), st.integers(7, 600)), min_size=1, max_size=3))
def test_excerpts_are_few_short_audible_apart_and_where_they_say(stretches):
    whole = joined(*(part for pause, sound in stretches for part in (silence(pause), static(sound))))
    parts = excerpts(whole)
    assert 1 <= len(parts) <= MOST_EXCERPTS
    spans = sorted((start, start + part.seconds) for start, part in parts)
    assert all(end <= start + 1e-6 for (_, end), (start, _) in pairwise(spans))
    for start, part in parts:
        assert part.audible().any()
        assert part.seconds <= EXCERPT_SECONDS + 0.1
        np.testing.assert_array_equal(part.levels, whole.levels[round(start * FRAME_RATE) :][: len(part)])


@pytest.mark.parametrize(("semitones", "tempo"), [(0, 1), (3, 1.1), (-2.5, 0.91), (-5, 1.21), (1.3, 0.68)])
def test_the_hypothesis_that_fits_best_is_the_one_played(semitones, tempo):
    take = play(compose(0, seconds=30), semitones=semitones, tempo=tempo)
    query = performance_query(heard(excerpt(take, 10 / tempo)), encoder())
    cells = scan((stored := encoder().encode(track(0))).performance, query.codes)
    cell = cells.similarity.argmax()
    hypothesis = query.hypotheses[cells.hypothesis[cell]]
    assert hypothesis.semitones + (query.cents - stored.cents) / 100 == pytest.approx(semitones, abs=0.1)
    assert hypothesis.tempo == pytest.approx(tempo, abs=0.01)
    assert cells.position[cell] / PERFORMANCE.frame_rate == pytest.approx(10, abs=0.4)


def test_the_recording_codes_find_their_own_frame():
    query = recording_query(track(0)[101:200], encoder())
    cells = scan(encoder().encode(track(0)).recording, query.codes)
    assert cells.position[cells.similarity.argmax()] * RECORDING.hop_frames == 101


def test_sound_gives_unit_vectors_and_silence_none():
    clip = joined(static(30), silence(30), static(30))
    expected = np.repeat([1, 0, 1], 30)
    np.testing.assert_allclose(
        np.linalg.norm(recording_query(clip, encoder()).vectors, axis=2), [expected] * 3, atol=1e-5
    )
    for hypothesis in performance_query(clip, encoder()).hypotheses:
        norms = np.linalg.norm(hypothesis.vectors, axis=2)
        np.testing.assert_allclose(norms[:, [0, norms.shape[1] // 2]], [[1, 0]] * 2, atol=1e-5)
