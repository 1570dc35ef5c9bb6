from importlib.resources import files

import numpy as np
import pytest

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.encoder import BITS
from gigprint.core.hashprint.learned import rotations, shipped_network
from gigprint.core.hashprint.melody import melody_passage, melody_vectors, pack_melody
from gigprint.core.pitch import blocks
from gigprint.core.synthesis.bands import LIVE_BAND, play
from gigprint.core.synthesis.songs import compose
from tests.core.material import heard, joined, silence, static, track


def responses(spectrogram):
    return shipped_network().respond(spectrogram, 0)[0]


def agreement(one, other):
    return np.mean(np.sign(one[:100]) * np.sign(other[:100]))


@pytest.mark.parametrize("semitones", [-5, -1, 0, 2, 6])
def test_another_band_in_another_key_is_a_rotation_of_the_bits(semitones):
    live = responses(heard(play(compose(0, seconds=20), LIVE_BAND, semitones=semitones)))
    own, other = responses(track(0)), responses(track(1))
    by_rotation = [agreement(live[:, rotation], own) for rotation in rotations()]
    assert np.argmax(by_rotation) == semitones % 12
    assert max(by_rotation) > 0.4
    assert max(agreement(live[:, rotation], other) for rotation in rotations()) < 0.25


def test_the_melody_moves_with_the_key_and_survives_packing():
    higher = Spectrogram(np.roll(track(0).levels, 8, axis=1))
    own, moved = (shipped_network().respond(one, 0)[1] for one in (track(0), higher))
    stored = melody_vectors(melody_passage(pack_melody(own), 0, len(own)))
    by_rotation = [np.sum(np.roll(melody_vectors(moved), -roll, axis=1) * stored) for roll in range(12)]
    assert np.argmax(by_rotation) == 2
    assert by_rotation[2] > 3 * np.sort(by_rotation)[-2]


def test_loudness_is_ignored():
    quiet = Spectrogram(static(200).levels - 50)
    np.testing.assert_allclose(responses(quiet), responses(static(200)), atol=1e-2)


def test_blocks_leave_no_seams(monkeypatch):
    whole = responses(static(300))
    monkeypatch.setattr(blocks, "_BLOCK_FRAMES", 64)
    np.testing.assert_allclose(responses(static(300)), whole, atol=1e-3)


@pytest.mark.parametrize(
    "sound", [static(1), static(7), silence(50), joined(static(5), silence(200))], ids=len
)
def test_any_sound_gives_finite_responses(sound):
    assert responses(sound).shape == ((len(sound) + 1) // 2, BITS)
    assert np.isfinite(responses(sound)).all()


def test_the_weights_are_small():
    assert len((files("gigprint.core.weights") / "hashprints.npz").read_bytes()) < 2_000_000
