import numpy as np
import pytest

from gigprint.core.audio.downmix import to_mono

LEFT, RIGHT = np.random.default_rng(0).normal(0, 0.1, (2, 5_000)).astype(np.float32)


@pytest.mark.parametrize(
    ("kind", "values"),
    [(np.uint8, (0, 128, 192)), (np.int16, (-(2**15), 0, 2**14)), (np.int32, (-(2**31), 0, 2**30))],
)
def test_integers_reach_full_scale_at_one(kind, values):
    assert to_mono(np.array([values], kind)).tolist() == [-1, 0, 0.5]


def test_ordinary_stereo_is_averaged():
    np.testing.assert_allclose(to_mono(np.array([LEFT, RIGHT])), (LEFT + RIGHT) / 2, atol=1e-7)


def test_inverted_stereo_keeps_its_centre():
    """What is left of a plain mean is the sides, without the singer."""
    centre, side = LEFT, 0.3 * RIGHT
    mono = to_mono(np.array([centre + side, -(centre - side)]))
    np.testing.assert_allclose(np.abs(mono), np.abs(centre), atol=1e-6)


def test_damaged_floats_become_silence_and_their_neighbours_stay():
    samples = np.array([[0.5, np.nan, -1.5, np.inf, 0.25, -1e300, 0.125]])
    assert to_mono(samples).tolist() == [0.5, 0, -1.5, 0, 0.25, 0, 0.125]


@pytest.mark.parametrize("offsets", [(0.02, 0.02), (0.3, 0), (-0.1, 0.05)])
def test_a_constant_offset_does_not_hide_an_inverted_channel(offsets):
    quiet = 0.01 * LEFT
    mono = to_mono(np.array([quiet + offsets[0], offsets[1] - quiet]))
    np.testing.assert_allclose(np.abs(mono - mono.mean()), np.abs(quiet - quiet.mean()), atol=1e-6)
