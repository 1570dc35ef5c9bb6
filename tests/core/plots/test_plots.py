from io import BytesIO

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio import load_overview
from gigprint.core.audio.probe import inspect
from gigprint.core.limits import DEFAULT_LIMITS
from gigprint.core.plots.canvas import house_style
from gigprint.core.plots.overview import draw_overview
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode
from tests.music import joined, silence

NOISE = np.random.default_rng(0).uniform(-0.3, 0.3, 3 * RATE).astype(np.float32)


def tone_after_silence():
    tone = 0.5 * np.sin(2 * np.pi * 9000 * np.arange(2 * RATE) / RATE, dtype=np.float64)
    file = BytesIO(encode(joined(silence(2), tone.astype(np.float32)), rate=48_000))
    return load_overview.overview(file, limits=DEFAULT_LIMITS)


def test_a_tone_is_shown_at_its_time_frequency_and_level():
    seen = tone_after_silence()
    assert (seen.sample_rate, seen.seconds) == (48_000, pytest.approx(4, abs=0.01))
    quarter = len(seen.waveform) // 4
    np.testing.assert_allclose(seen.waveform[[quarter, -quarter]], [[0, 0, 0], [-0.5, 0.5, 0.354]], atol=0.03)
    assert seen.spectrum_db.argmax() / (len(seen.spectrum_db) - 1) * 24_000 == pytest.approx(9000, abs=12)
    column = seen.spectrogram_db[-len(seen.spectrogram_db) // 4]
    assert np.geomspace(20, 24_000, len(column) + 1)[column.argmax()] == pytest.approx(9000, rel=0.02)
    assert column.max() == pytest.approx(-6, abs=1.5)


def test_every_axis_has_a_unit_and_the_title_is_text():
    with house_style():
        figure = draw_overview(tone_after_silence(), "$\\frac{1}$ \x1b 東京 \udce9")
        figure.savefig(BytesIO(), format="png")
    assert figure.get_suptitle() == "$\\frac{1}$ \ufffd 東京 \ufffd"
    labels = [label for axes in figure.axes[:3] for label in (axes.get_xlabel(), axes.get_ylabel())]
    assert [label for label in labels if not label.endswith(")")] == []


@given(st.lists(st.integers(1, 6000), min_size=1, max_size=5))
def test_columns_keep_every_row_however_it_arrives(batches):
    sums = load_overview._Columns(1, np.add)
    for rows in batches:
        sums.push(np.ones((rows, 1), np.float32))
    assert sums.totals().sum() == sum(batches)
    assert len(sums.totals()) <= 2048
    np.testing.assert_array_equal(sums.means(), 1)


@pytest.mark.parametrize(
    ("form", "options", "codec", "lossless", "bandwidth_hz"),
    [
        (("wav", "pcm_s24le"), {}, "pcm_s24le", True, 12_000),
        (("flac", "flac"), {"rate": 96_000, "layout": "stereo"}, "flac", True, 12_500),  # Only upsampled.
        (("mp3", "libmp3lame"), {"bit_rate": 16_000}, "mp3", False, 5700),
    ],
)
def test_quality_comes_from_the_sound_and_not_only_the_header(form, options, codec, lossless, bandwidth_hz):
    quality = inspect(BytesIO(encode(NOISE, *form, **options)), limits=DEFAULT_LIMITS)
    assert (quality.codec, quality.lossless, quality.channels) == (
        codec,
        lossless,
        2 if "layout" in options else 1,
    )
    assert quality.bandwidth_hz == pytest.approx(bandwidth_hz, abs=800)
