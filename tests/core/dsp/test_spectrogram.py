import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import (
    BINS,
    BINS_PER_OCTAVE,
    FLOOR_DB,
    FRAME_RATE,
    HOP_SAMPLES,
    STEP_DB,
    Spectrogram,
    bin_frequencies,
    log_spectrogram,
)
from tests.core.material import static

NOISE = np.random.default_rng(0).normal(0, 0.1, 80_000).astype(np.float32)


def tone(hertz, decibels=0):
    times = np.arange(SAMPLE_RATE) / SAMPLE_RATE
    return (10 ** (decibels / 20) * np.sin(2 * np.pi * hertz * times)).astype(np.float32)


def middle_decibels(samples):
    return FLOOR_DB + STEP_DB * log_spectrogram([samples]).levels[5]


def test_the_bins_are_tuned_to_concert_pitch_and_stay_under_nyquist():
    assert bin_frequencies()[3 * BINS_PER_OCTAVE] == pytest.approx(440)
    assert bin_frequencies()[-1] < SAMPLE_RATE / 2


@given(st.integers(0, BINS - 1))
def test_a_tone_peaks_at_its_own_pitch(number):
    hertz = bin_frequencies()[number]
    decibels = middle_decibels(tone(hertz))
    # Low bins lie closer together than the FFT's, which are 2.7 Hz apart.
    assert bin_frequencies()[decibels.argmax()] == pytest.approx(hertz, abs=2.7)
    assert -13 < decibels.max() < STEP_DB
    assert decibels[np.abs(bin_frequencies() - hertz) > 30 + 0.02 * hertz].max() < decibels.max() - 50


@given(st.integers(-80, 0))
def test_levels_follow_loudness(decibels):
    drop = middle_decibels(tone(440, decibels)).max() - middle_decibels(tone(440)).max()
    assert drop == pytest.approx(decibels, abs=STEP_DB)


@given(st.integers(0, 20))
def test_a_frame_is_centred_on_its_time(frame):
    click = np.zeros(21 * HOP_SAMPLES, np.float32)
    click[round(frame / FRAME_RATE * SAMPLE_RATE)] = 1
    assert log_spectrogram([click]).magnitudes().sum(axis=1).argmax() == frame


@given(st.lists(st.integers(0, len(NOISE)), max_size=12))
def test_the_size_of_blocks_does_not_matter(cuts):
    in_blocks = log_spectrogram(np.split(NOISE, sorted(cuts)))
    np.testing.assert_array_equal(in_blocks.levels, log_spectrogram([NOISE]).levels)


@pytest.mark.parametrize(("samples", "frames"), [(0, 0), (1, 1), (1024, 1), (1025, 2), (80_000, 79)])
def test_there_is_a_frame_for_each_hop_begun(samples, frames):
    assert log_spectrogram([NOISE[:samples]]).levels.shape == (frames, BINS)


def test_levels_saturate_and_do_not_wrap():
    assert log_spectrogram([tone(440, 40)]).levels[5].max() == 255
    assert not log_spectrogram([tone(440, -200)]).levels.any()


def test_only_frames_with_sound_are_audible():
    audible = log_spectrogram([0 * tone(440), tone(440, -70), 0 * tone(440)]).audible()
    assert audible[11:22].all()
    assert not audible[:9].any()
    assert not audible[24:].any()


def test_a_slice_survives_storage():
    part = static(30)[5:20]
    np.testing.assert_array_equal(Spectrogram.from_bytes(part.to_bytes()).levels, static(30).levels[5:20])
