import numpy as np
import pytest

from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.tracker import CONTOUR_RATE, track_pitch
from gigprint.core.synthesis.voice import HUM, WHISTLE, intone
from tests.tunes import hummed

WITHOUT_FUNDAMENTAL = (0, 1, 0.8, 0.6, 0.5)


@pytest.mark.parametrize(
    ("lowest", "partials"), [(41, HUM), (45, WITHOUT_FUNDAMENTAL), (66, HUM), (76, WHISTLE), (94, WHISTLE)]
)
def test_a_glide_is_followed_and_a_rest_is_empty(lowest, partials):
    pitches = np.concatenate([np.linspace(lowest, lowest + 7, 86), np.full(20, np.nan)])
    contour = track_pitch(intone(pitches, CONTOUR_RATE, partials, sample_rate=SAMPLE_RATE))
    np.testing.assert_allclose(contour.pitches[3:83], pitches[3:83], atol=0.4)
    assert not contour.voiced[90:].any()


@pytest.mark.parametrize("level", [0, 0.1])
def test_silence_and_hiss_hold_no_hum(level):
    noise = np.random.default_rng(0).normal(0, level, 3 * SAMPLE_RATE).astype(np.float32)
    assert hums_in(track_pitch(noise)) == []


def test_a_hum_begins_at_its_first_note_and_a_long_one_is_cut():
    samples = np.pad(hummed(0, start=0, seconds=24, rate=SAMPLE_RATE), 2 * SAMPLE_RATE)
    assert [hum.start_seconds for hum in hums_in(track_pitch(samples))] == pytest.approx([2, 14], abs=0.2)
