import numpy as np
import pytest

from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.hashprint import peaks
from gigprint.core.hashprint.peaks import PEAKS_PER_FRAME, correlate, partial_map, track_peaks
from gigprint.core.synthesis.hall import in_hall
from tests.core.material import heard, joined, silence, static, track
from tests.music import excerpt, studio


def test_a_recording_is_placed_under_a_much_louder_crowd():
    clip = heard(in_hall(excerpt(studio(0), start=10), snr_db=-12))
    own, *others = (correlate(track_peaks(track(seed)), partial_map(clip)) for seed in range(3))
    assert (own.argmax() - len(clip) + 1) / FRAME_RATE == pytest.approx(10, abs=0.3)
    assert own.max() > 1.5 * max(other.max() for other in others)


def test_chance_has_a_standard_deviation_of_about_one():
    assert 0.6 < correlate(track_peaks(static(1_000)), partial_map(static(100, seed=1))).std() < 1.2


def test_silence_has_no_weight_on_either_side():
    assert not correlate(track_peaks(silence(200)), partial_map(static(50))).any()
    assert not correlate(track_peaks(static(200)), partial_map(silence(50))).any()


def test_blocks_leave_no_seams(monkeypatch):
    whole = track_peaks(static(900))
    monkeypatch.setattr(peaks, "_BLOCK_FRAMES", 256)
    assert np.mean(track_peaks(static(900)) == whole) > 0.99


@pytest.mark.parametrize("sound", [static(1), joined(static(5), silence(200), static(2))], ids=len)
def test_any_sound_gives_finite_scores(sound):
    assert track_peaks(sound).shape == (len(sound), PEAKS_PER_FRAME)
    assert np.isfinite(correlate(track_peaks(sound), partial_map(sound))).all()
