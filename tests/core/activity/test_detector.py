from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.activity import features
from gigprint.core.activity.detector import Activity, _runs_above_zero, activity, runs
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.synthesis.hall import crowd, in_hall
from tests.core.material import sound_of
from tests.music import excerpt, joined, live, silence, studio


def test_music_is_told_from_a_crowd_and_from_silence():
    parts = (
        crowd(12),
        excerpt(studio(0), 0, 15),
        silence(8),
        crowd(10, seed=1),
        in_hall(excerpt(live(1), 0, 15)),
    )
    kinds = activity(sound_of(joined(*parts)).spectrogram)
    np.testing.assert_allclose(
        np.divide(runs(kinds == Activity.MUSIC), FRAME_RATE), [(12, 27), (45, 60)], atol=3
    )
    np.testing.assert_allclose(np.divide(runs(kinds == Activity.SILENCE), FRAME_RATE), [(27, 35)], atol=0.4)


def test_blocks_leave_no_seams(monkeypatch):
    spectrogram = sound_of(studio(0)).spectrogram
    whole = features.cues(spectrogram)
    monkeypatch.setattr(features, "_BLOCK_FRAMES", 8 * features.STEP_FRAMES)
    np.testing.assert_allclose(features.cues(spectrogram)[8:-8], whole[8:-8], atol=0.02)


@given(st.lists(st.integers(-4, 4), min_size=1, max_size=8), st.integers(0, 5))
def test_the_path_is_the_best_of_all(values, cost):
    def worth(path):
        return np.dot(path, values) - cost * np.count_nonzero(np.diff(path))

    assert worth(_runs_above_zero(values, cost)) == max(
        map(worth, product((False, True), repeat=len(values)))
    )
