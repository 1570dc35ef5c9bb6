import numpy as np
import pytest

from gigprint.core.hashprint.query import performance_query
from gigprint.core.hashprint.shingles import (
    SHINGLE_SIZE,
    TRACK_HOP_FRAMES,
    clip_probes,
    shingle_counts,
    track_probes,
    track_shingles,
)
from gigprint.core.hashprint.views import PERFORMANCE
from gigprint.core.synthesis.bands import LIVE_BAND, play
from gigprint.core.synthesis.songs import compose
from tests.core.material import SEEDS, encoder, heard, static, track
from tests.music import excerpt


def probes_of(clip):
    query = performance_query(clip, encoder())
    return query, clip_probes(query, range(len(query.hypotheses)))


def test_a_track_has_about_one_shingle_a_second():
    shingles = track_shingles(encoder().encode(track(0)))
    assert shingles.shape == (pytest.approx(track(0).seconds, abs=3), SHINGLE_SIZE)


@pytest.mark.parametrize("frames", [11, 42, 44, 45, 54])
def test_the_shortest_tracks_and_clips_have_shingles(frames):
    codes = encoder().encode(static(frames))
    assert len(track_shingles(codes)) == shingle_counts(np.array(codes.performance.shape[1]))
    for shingles in (
        track_shingles(codes),
        track_probes(codes)[0].shingles,
        probes_of(static(frames))[1].shingles,
    ):
        assert len(shingles)
        np.testing.assert_allclose(np.linalg.norm(shingles, axis=1), 1, atol=1e-5)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_nearest_shingle_to_a_live_take_gives_its_song_and_key(seed):
    take = play(compose(seed, seconds=30), LIVE_BAND, semitones=2, tempo=1.08)
    query, probes = probes_of(heard(excerpt(take)))
    cosines = [probes.shingles @ track_shingles(encoder().encode(track(other))).T for other in SEEDS]
    assert np.argmax([own.max() for own in cosines]) == seed
    assert query.hypotheses[probes.hypotheses[cosines[seed].max(axis=1).argmax()]].semitones == 2


def test_a_probe_and_its_nearest_shingle_place_the_clip():
    _, probes = probes_of(track(0)[100:200])
    cosines = probes.shingles @ track_shingles(encoder().encode(track(0))).T
    probe, shingle = np.unravel_index(cosines.argmax(), cosines.shape)
    assert shingle * TRACK_HOP_FRAMES - probes.frames[probe] == pytest.approx(
        100 / PERFORMANCE.hop_frames, abs=2
    )
