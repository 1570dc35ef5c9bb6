import numpy as np
import pytest

from gigprint.core.hashprint.query import prepare_query
from gigprint.core.hashprint.shingles import SHINGLE_SIZE, first_shingles, track_shingles
from gigprint.core.synthesis.bands import LIVE_BAND, play
from gigprint.core.synthesis.songs import compose
from tests.core.material import SEEDS, encoder, heard, static, track
from tests.music import excerpt


def unit(shingles):
    return shingles / np.linalg.norm(shingles, axis=1, keepdims=True)


def test_a_track_has_about_one_key_a_second():
    shingles = track_shingles(encoder().encode(track(0)))
    assert shingles.shape == (pytest.approx(track(0).seconds, abs=3), SHINGLE_SIZE)


@pytest.mark.parametrize("frames", [11, 44, 45, 46])
def test_the_shortest_tracks_and_clips_have_keys(frames):
    for shingles in (
        track_shingles(encoder().encode(static(frames))),
        np.concatenate(first_shingles(prepare_query(static(frames), encoder()))),
    ):
        assert shingles.shape[1] == SHINGLE_SIZE
        assert np.linalg.norm(shingles, axis=1).min() > 0


@pytest.mark.parametrize("seed", SEEDS)
def test_the_nearest_key_to_a_live_take_is_its_songs(seed):
    take = play(compose(seed, seconds=30), LIVE_BAND, semitones=2, tempo=1.08)
    shingles = unit(np.concatenate(first_shingles(prepare_query(heard(excerpt(take)), encoder()))))
    nearness = [(shingles @ unit(track_shingles(encoder().encode(track(other)))).T).max() for other in SEEDS]
    assert np.argmax(nearness) == seed
