import numpy as np
import pytest

from gigprint.core.dsp.spectrogram import BINS, Spectrogram
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING, VIEWS
from tests.core.material import joined, silence, static, track

each_view = pytest.mark.parametrize("view", VIEWS, ids=lambda view: view.name)


def correlation(first, second):
    return np.corrcoef(first.ravel(), second.ravel())[0, 1]


@each_view
def test_loudness_is_ignored(view):
    quiet = Spectrogram(static(200).levels - 50)
    np.testing.assert_allclose(view.features(quiet), view.features(static(200)), atol=1e-3)


@each_view
def test_the_colour_of_a_loudspeaker_is_ignored(view):
    tilted = Spectrogram(track(0).levels - np.linspace(0, 30, BINS).astype(np.uint8))
    assert correlation(view.features(tilted), view.features(track(0))) > 0.95


@each_view
def test_other_music_looks_different(view):
    assert abs(correlation(view.features(track(0)[:300]), view.features(track(1)[:300]))) < 0.2


@pytest.mark.parametrize(
    ("view", "bins"), [(PERFORMANCE, 2), (RECORDING, 4)], ids=["performance", "recording"]
)
def test_a_semitone_moves_the_picture_by_whole_bins(view, bins):
    higher = Spectrogram(np.roll(static(100).levels, 4, axis=1))
    assert (
        correlation(view.features(higher)[:, 30 + bins : bins - 30], view.features(static(100))[:, 30:-30])
        > 0.99
    )


@each_view
def test_blocks_leave_no_seams(view):
    long = static(4_200)
    np.testing.assert_allclose(view.features(long), view.extract(long.magnitudes()), atol=1e-3)


@each_view
@pytest.mark.parametrize(
    "spectrogram",
    [static(1), silence(50), joined(Spectrogram(static(50).levels + 55), silence(200), static(5))],
    ids=["one frame", "silence", "silence after loud sound"],
)
def test_features_are_finite_and_cover_every_band(view, spectrogram):
    features = view.features(spectrogram)
    assert np.isfinite(features).all()
    assert {features[:, band].shape for band in view.bands} == {(len(spectrogram), view.band_bins)}
