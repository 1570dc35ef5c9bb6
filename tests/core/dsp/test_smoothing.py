import numpy as np
import pytest
from scipy.ndimage import uniform_filter1d

from gigprint.core.dsp.smoothing import mean_over_bins, mean_over_frames


@pytest.mark.parametrize("width", [1, 2, 5, 24, 97])
@pytest.mark.parametrize("shape", [(1, 1), (3, 40), (200, 7)])
def test_the_means_are_scipys_also_where_the_window_outgrows_the_array(shape, width):
    values = np.random.default_rng(width).normal(size=shape).astype(np.float32)
    assert np.allclose(mean_over_frames(values, width), uniform_filter1d(values, width, axis=0), atol=1e-6)
    assert np.allclose(mean_over_bins(values, width), uniform_filter1d(values, width, axis=1), atol=1e-6)
