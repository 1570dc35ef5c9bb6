from itertools import product

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from gigprint.core.dsp.viterbi import best_path


@given(*(arrays(np.float32, (5, 3), elements=st.integers(*bounds)) for bounds in ((-9, 0), (0, 6))))
def test_no_path_beats_the_best(scores, costs):
    def worth(path):
        entered = np.diff(path, prepend=-1) != 0
        return (scores[range(5), path] - entered * costs[range(5), path]).sum()

    assert worth(best_path(scores, costs)) == max(worth(list(path)) for path in product(range(3), repeat=5))
