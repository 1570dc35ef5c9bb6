import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.hashprint.hamming import scan
from gigprint.core.hashprint.query import EXCERPT_SECONDS, MOST_EXCERPTS, excerpts, prepare_query
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING
from gigprint.core.synthesis.bands import play
from gigprint.core.synthesis.songs import compose
from tests.core.material import encoder, heard, joined, silence, static, track
from tests.music import excerpt


def test_a_short_clip_is_searched_whole_without_the_silence_around_it():
    [(start, part)] = excerpts(joined(silence(500), static(100), silence(500)))
    assert start == pytest.approx(500 / FRAME_RATE)
    np.testing.assert_array_equal(part.levels, static(100).levels)


def test_a_long_recording_is_sampled_from_the_middle_outwards():
    parts = excerpts(static(4_000))
    shares = [(start + part.seconds / 2) * FRAME_RATE / 4_000 for start, part in parts]
    assert sorted(shares[:2]) + sorted(shares[2:]) == pytest.approx([3 / 8, 5 / 8, 1 / 8, 7 / 8], abs=0.01)


@given(st.lists(st.tuples(st.integers(0, 600), st.integers(7, 600)), min_size=1, max_size=3))
def test_excerpts_are_few_short_audible_and_where_they_say(stretches):
    whole = joined(*(part for pause, sound in stretches for part in (silence(pause), static(sound))))
    parts = excerpts(whole)
    assert 1 <= len(parts) <= MOST_EXCERPTS
    for start, part in parts:
        assert part.audible().any()
        assert part.seconds <= 1.3 * EXCERPT_SECONDS
        np.testing.assert_array_equal(part.levels, whole.levels[round(start * FRAME_RATE) :][: len(part)])


@pytest.mark.parametrize(("semitones", "tempo"), [(0, 1), (3, 1.1), (-2.5, 0.91), (-5, 1.2)])
def test_the_rendition_that_fits_best_is_the_one_played(semitones, tempo):
    take = play(compose(0, seconds=30), semitones=semitones, tempo=tempo)
    query = prepare_query(heard(excerpt(take, 10 / tempo)), encoder())
    cells = scan(encoder().encode(track(0)).performance, query.performance_codes)
    cell = cells.similarity.argmax()
    hypothesis = query.hypotheses[cells.hypothesis[cell]]
    assert (hypothesis.semitones, hypothesis.tempo) == (semitones, tempo)
    assert cells.position[cell] / PERFORMANCE.frame_rate == pytest.approx(10, abs=0.4)


def test_the_recording_codes_find_their_own_frame():
    query = prepare_query(track(0)[101:200], encoder())
    cells = scan(encoder().encode(track(0)).recording, query.recording_codes)
    assert cells.position[cells.similarity.argmax()] * RECORDING.hop_frames == 101


def test_sound_gives_unit_vectors_and_silence_none():
    query = prepare_query(joined(static(30), silence(30), static(30)), encoder())
    expected = np.repeat([1, 0, 1], 30)
    np.testing.assert_allclose(np.linalg.norm(query.recording_vectors, axis=2), [expected] * 3, atol=1e-5)
    for hypothesis in query.hypotheses:
        norms = np.linalg.norm(hypothesis.vectors, axis=1)
        assert norms[[0, len(norms) // 2, -1]] == pytest.approx([1, 0, 1], abs=1e-5)
