import numpy as np

from gigprint.core.activity import features
from gigprint.core.activity.detector import Activity, activity, runs
from gigprint.core.dsp.spectrogram import FRAME_RATE
from gigprint.core.synthesis.hall import crowd, in_hall
from tests.core.material import sound_of
from tests.music import excerpt, joined, live, silence, studio


def test_music_is_told_from_a_crowd_and_from_silence():
    parts = (
        crowd(12),
        excerpt(studio(0), 0, 15),
        silence(8),
        crowd(10, seed=1),
        in_hall(excerpt(live(1), 0, 15)),
    )
    kinds = activity(sound_of(joined(*parts)).spectrogram)
    np.testing.assert_allclose(
        np.divide(runs(kinds == Activity.MUSIC), FRAME_RATE), [(12, 27), (45, 60)], atol=3
    )
    np.testing.assert_allclose(np.divide(runs(kinds == Activity.SILENCE), FRAME_RATE), [(27, 35)], atol=0.4)


def test_blocks_leave_no_seams(monkeypatch):
    spectrogram = sound_of(studio(0)).spectrogram
    whole = features.activity_features(spectrogram)
    monkeypatch.setattr(features, "_BLOCK_FRAMES", 8 * features.STEP_FRAMES)
    np.testing.assert_allclose(features.activity_features(spectrogram)[8:-8], whole[8:-8], atol=0.02)
