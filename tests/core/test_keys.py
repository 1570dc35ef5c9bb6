import numpy as np
import pytest

from core.clip import Clip
from core.keys import KEY_SIZE, first_keys, track_keys
from core.synthesis.bands import LIVE_BAND, play
from core.synthesis.songs import compose
from tests.core.material import SEEDS, encoder, heard, static, track
from tests.music import excerpt


def unit(keys):
    return keys / np.linalg.norm(keys, axis=1, keepdims=True)


def test_a_track_has_about_one_key_a_second():
    keys = track_keys(encoder().encode(track(0)))
    assert keys.shape == (pytest.approx(track(0).seconds, abs=3), KEY_SIZE)


@pytest.mark.parametrize("frames", [11, 44, 45, 46])
def test_the_shortest_tracks_and_clips_have_keys(frames):
    for keys in (
        track_keys(encoder().encode(static(frames))),
        np.concatenate(first_keys(Clip.prepare(static(frames), encoder()))),
    ):
        assert keys.shape[1] == KEY_SIZE
        assert np.linalg.norm(keys, axis=1).min() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_the_nearest_key_to_a_live_take_is_its_songs(seed):
    take = play(compose(seed, seconds=30), LIVE_BAND, semitones=2, tempo=1.08)
    keys = unit(np.concatenate(first_keys(Clip.prepare(heard(excerpt(take)), encoder()))))
    nearness = [(keys @ unit(track_keys(encoder().encode(track(other)))).T).max() for other in SEEDS]
    assert np.argmax(nearness) == seed
