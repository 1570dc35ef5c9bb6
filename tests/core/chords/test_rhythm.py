from io import BytesIO

import numpy as np
import pytest

from gigprint.core.audio.load import load_sound
from gigprint.core.rhythm import network
from gigprint.core.rhythm.bars import bars_of
from gigprint.core.rhythm.beats import beats_of
from gigprint.core.rhythm.onsets import BEAT, FEATURES, ONSET_RATE, onset_curves
from gigprint.core.synthesis.encoding import encode
from tests.chords import BPM, song


def test_the_network_hears_the_beats_and_not_what_lies_between():
    curves = onset_curves(load_sound(BytesIO(encode(song()))))
    written = np.arange(2, 28) * 60 / BPM
    on, off = (curves[np.rint(at * ONSET_RATE).astype(int), BEAT] for at in (written, written + 30 / BPM))
    assert on.mean() > 3 * off.mean()
    assert np.abs(beats_of(curves, BPM)[:, np.newaxis] - written).min(axis=0).max() < 0.05


def test_blocks_change_nothing(monkeypatch):
    features = np.random.default_rng(0).random((500, FEATURES), np.float32)
    whole = network.activations(features)
    monkeypatch.setattr(network, "_BLOCK_FRAMES", 130)
    assert network.activations(features) == pytest.approx(whole, abs=1e-4)


def test_accents_place_the_bars_while_the_chord_stays():
    bars = bars_of(np.arange(26.0), np.empty(0), np.float32(np.arange(26) % 3 == 2))
    assert [len(bar) for bar in bars] == [2, *[3] * 8]
