from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.hashprint.encoder import BITS, pack, passage, unpack
from gigprint.core.hashprint.learned import HashprintNetwork
from gigprint.core.hashprint.library_encoder import LibraryEncoder
from gigprint.core.weights import weights
from tests.core.material import SEEDS, encoder, joined, random_codes, silence, static, track

each_view = pytest.mark.parametrize("view", ["performance", "recording"])


def differing(first, second):
    return np.bitwise_count(first ^ second).mean() / BITS


@given(st.integers(0, 2**64 - 1))
def test_the_first_filter_is_the_lowest_bit(code):
    signs = np.array([[1 if code >> bit & 1 else -1 for bit in range(BITS)]], np.float32)
    assert pack(0.01 * signs).tolist() == [code]
    np.testing.assert_array_equal(unpack(np.array([code], np.uint64)), signs)


def test_packing_undoes_unpacking_in_any_layout():
    codes = random_codes(5, 3, 8).transpose(1, 0, 2)[..., ::2]
    np.testing.assert_array_equal(pack(unpack(codes)), codes)


@given(st.integers(-30, 30), st.integers(0, 30))
def test_a_passage_is_unit_vectors_inside_the_track_and_zero_outside(start, frames):
    codes = random_codes(2, 12)
    padded = np.pad(unpack(codes) / 8, ((0, 0), (30, 60), (0, 0)))
    np.testing.assert_array_equal(passage(codes, start, frames), padded[:, 30 + start :][:, :frames])


@each_view
def test_a_response_is_the_filter_times_the_frames_around(view):
    filters = getattr(encoder(), view)
    features, context = filters.view.features(static(40)), filters.view.context_frames
    responses = filters.respond(np.array([0 * features, features]))[1]
    for band, bins in enumerate(filters.view.bands):
        around = features[20 - context // 2 :][:context, bins]
        expected = np.tensordot(around, filters.weights[band]) - filters.offsets[band]
        np.testing.assert_allclose(responses[band, 20], expected, atol=1e-4)


@each_view
def test_every_bit_is_set_about_half_of_the_time_in_the_music_it_was_fitted_on(view):
    fitted = LibraryEncoder.fit(map(track, SEEDS))
    codes = np.concatenate([getattr(fitted.encode(track(seed)), view) for seed in SEEDS], axis=1)
    assert np.abs(unpack(codes).mean(axis=1)).max() < 0.4


@each_view
def test_an_excerpt_has_its_tracks_codes_and_another_song_has_not(view):
    part, own, other = (
        getattr(encoder().encode(one), view) for one in (track(0)[100:200], track(0), track(1))
    )
    under = slice(part.shape[1], 2 * part.shape[1])
    assert differing(part, own[:, under]) < 0.16
    assert differing(part, other[:, under]) > 0.42


@each_view
def test_the_silences_of_two_tracks_do_not_match(view):
    first, second, again = (
        getattr(encoder().encode(joined(static(20, seed), silence(400))), view)[:, -100:]
        for seed in (0, 1, 0)
    )
    assert differing(first, second) == pytest.approx(0.5, abs=0.03)
    np.testing.assert_array_equal(first, again)


def test_the_generation_names_the_filters_and_the_network():
    first, again = (LibraryEncoder.fit([track(0)]) for _ in range(2))
    assert first.generation == again.generation != encoder().generation
    layers = weights("hashprints") | {"code.bias": weights("hashprints")["code.bias"] + 1}
    assert replace(first, network=HashprintNetwork(layers)).generation != first.generation
