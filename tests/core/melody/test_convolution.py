import numpy as np
import pytest

from gigprint.core.melody.convolution import TILE_PLACES, convolve


@pytest.mark.parametrize(("inputs", "outputs", "tiles"), [(1, 4, 1), (6, 8, 3), (16, 24, 10)])
def test_it_adds_the_product_of_every_tap(inputs, outputs, tiles):
    rng, places = np.random.default_rng(inputs), tiles * TILE_PLACES
    source, kernel, sums = (
        rng.normal(size=shape).astype(np.float32)
        for shape in ((inputs, places + 37), (3, inputs, outputs), (outputs, places))
    )
    starts = np.array([37, 0, 5])
    expected = sums + sum(
        tap.T @ source[:, start:][:, :places] for tap, start in zip(kernel, starts, strict=True)
    )
    convolve(source, starts, kernel, sums)
    np.testing.assert_allclose(sums, expected, atol=1e-4)


@pytest.mark.parametrize(("start", "places"), [(-1, 24), (7, 24), (0, 25)])
def test_it_refuses_to_reach_beyond_an_array(start, places):
    source, kernel, sums = (np.zeros(shape, np.float32) for shape in ((2, 30), (1, 2, 4), (4, places)))
    with pytest.raises(ValueError, match="do not fit"):
        convolve(source, np.array([start]), kernel, sums)
