import numpy as np
import pytest

from gigprint.core.hashprint.coarse_peaks import CoarseFilter, coarse_peaks
from gigprint.core.hashprint.peaks import partial_map, track_peaks
from gigprint.core.synthesis.hall import in_hall
from tests.core.material import heard, joined, silence, static, track
from tests.music import excerpt, studio


def scanned(clip, *tracks):
    coarse = [coarse_peaks(track_peaks(one)) for one in tracks]
    starts = np.cumsum([0, *map(len, coarse)])
    return CoarseFilter(partial_map(clip)).scan(np.concatenate(coarse).ravel(), starts)


@pytest.mark.parametrize(
    ("start", "frames"), [(0, 98), (950, 98), (1010, 97), (1030, 30), (2900, 100), (500, 270)]
)
def test_a_clip_is_placed_anywhere_and_at_any_length(start, frames):
    long = static(3000)
    rows, positions, scores = scanned(
        long[start : start + frames], static(40, seed=1), long, static(9, seed=2)
    )
    assert rows.tolist() == [0, 1, 1, 1, 2]
    assert (rows[scores.argmax()], positions[scores.argmax()]) == (1, pytest.approx(start, abs=1))


def test_a_recording_leads_under_a_louder_crowd():
    rows, positions, scores = scanned(
        heard(in_hall(excerpt(studio(1), start=10), snr_db=-6)), *map(track, range(3))
    )
    assert (rows[scores.argmax()], positions[scores.argmax()]) == (1, pytest.approx(108, abs=3))


def test_silence_scores_nothing_on_either_side():
    assert not scanned(static(98), silence(200))[2].any()
    assert not scanned(silence(98), joined(static(200), silence(3)))[2].any()
