import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.hashprint.covariance import Covariance
from gigprint.core.hashprint.views import VIEWS, View
from tests.core.material import joined, silence, static, track

each_view = pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)


@each_view
def test_silence_counts_for_nothing(view):
    assert Covariance.of(joined(static(100), silence(300)), view).frames == 100 / view.hop_frames
    assert not Covariance.of(silence(50), view).products.any()


def test_much_music_gives_the_covariance_of_its_stacked_frames():
    def echoing(magnitudes):
        """Each bin repeats its neighbour a frame later, so a transposed lag would show."""
        levels = np.log(magnitudes[:, :4]) + 5
        return levels + np.roll(levels, (1, 1), axis=(0, 1))

    view = View("echo", echoing, hop_frames=1, context_frames=3, bands=(slice(0, 4),))
    covariance = Covariance.of(static(2_000), view)
    for _ in range(12):  # Until the prior has faded.
        covariance += covariance
    mean, matrix = covariance.of_contexts(0, view)
    stacks = sliding_window_view(view.features(static(2_000)), (3, 4)).reshape(-1, 12)
    np.testing.assert_allclose(mean, stacks.mean(axis=0), atol=0.01)
    np.testing.assert_allclose(matrix, np.cov(stacks.T), atol=0.02)


@each_view
def test_one_second_of_music_spans_every_direction(view):
    _, matrix = Covariance.of(track(0)[:11], view).of_contexts(0, view)
    np.testing.assert_allclose(matrix, matrix.T, atol=1e-6)
    assert np.linalg.eigvalsh(matrix).min() > 0
