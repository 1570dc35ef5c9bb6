from io import BytesIO
from itertools import pairwise

import numpy as np
import pytest

from gigprint.core.audio.load import load_sound
from gigprint.core.chords.network import shipped_network
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.chords.repeats import pooled_with_repeats
from gigprint.core.dsp.sound import Sound
from gigprint.core.pitch import blocks
from gigprint.core.rhythm.bars import bars_of
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import LIVE_BAND
from gigprint.core.synthesis.encoding import encode, voice_note
from gigprint.core.synthesis.hall import crowd, in_hall
from tests.chords import BAR_SECONDS, BPM, IN_F, song, strum
from tests.music import joined, silence

ONE_OF_EACH_KIND = "C:maj F#:min E:7 Bb:maj7 A:min7 D:dim B:hdim7 D#:dim7 C:aug A:sus2 D:sus4"


def heard(samples, write=encode):
    return load_sound(BytesIO(write(samples)), allow_silence=True)


def labels(harmony):
    return tuple(chord.label for chord in harmony.played)


@pytest.mark.parametrize("label", ONE_OF_EACH_KIND.split())
def test_a_strum_is_one_chord_with_a_runner_up_and_no_key_or_tempo(label):
    harmony = estimate_harmony(heard(strum(label)))
    assert labels(harmony) == (label,)
    assert harmony.strum.runner_up not in (None, label)
    assert (harmony.key, harmony.bpm, harmony.bars) == (None, None, ())


@pytest.mark.parametrize(("cents", "seconds"), [(-38, 2), (21, 0.5), (0, 6)])
def test_tuning_is_measured_and_corrected(cents, seconds):
    harmony = estimate_harmony(heard(strum("A:min", cents=cents, seconds=seconds), voice_note))
    assert (labels(harmony), harmony.bpm) == (("A:min",), None)
    assert harmony.tuning_cents == pytest.approx(cents, abs=6)


def test_a_song_has_its_chords_on_its_bars_and_spelled_for_its_key():
    harmony = estimate_harmony(heard(joined(silence(2), song(), silence(2))))
    assert (labels(harmony), harmony.key) == (IN_F * 2, "F major")
    assert harmony.bpm == pytest.approx(BPM, rel=0.01)
    starts = [chord.start_seconds for chord in harmony.played]
    assert starts == pytest.approx(2 + BAR_SECONDS * np.arange(16), abs=0.12)
    assert set(starts[1:]) <= {bar[0] for bar in harmony.bars}
    assert (harmony.chords[0].label, harmony.chords[0].start_seconds, harmony.chords[-1].label) == (
        "N",
        0,
        "N",
    )
    assert all(one.end_seconds == other.start_seconds for one, other in pairwise(harmony.chords))


def test_another_band_in_a_hall_and_in_a_minor_key():
    minor = ("A:min", "D:min", "E:maj", "A:min", "F:maj", "D:min", "E:maj", "A:min")
    harmony = estimate_harmony(
        heard(in_hall(song(minor, band=LIVE_BAND, semitones=3, tempo=1.1)), voice_note)
    )
    assert labels(harmony.simplified().transposed(-3)) == minor
    assert (harmony.key, round(harmony.bpm / BPM, 1)) == ("C minor", 1.1)


def test_a_track_stored_without_envelopes_still_has_a_tempo():
    harmony = estimate_harmony(Sound(heard(song()).spectrogram, None))
    assert (labels(harmony), harmony.bpm) == (IN_F * 2, pytest.approx(BPM, rel=0.02))


@pytest.mark.parametrize(
    "make",
    [
        lambda: silence(0.2),
        lambda: silence(8),
        lambda: crowd(9),
        lambda: np.random.default_rng(0).normal(0, 0.1, 9 * RATE).astype(np.float32),
        lambda: np.full(5 * RATE, 0.2, np.float32),
        lambda: np.sin(2 * np.pi * 1000 * np.arange(5 * RATE) / RATE).astype(np.float32) / 2,
    ],
)
def test_nothing_is_invented_for_what_is_no_music(make):
    harmony = estimate_harmony(heard(make()))
    assert [chord.label for chord in harmony.chords] == ["N"]
    assert (harmony.key, harmony.bpm, harmony.tuning_cents, harmony.strum) == (None, None, None, None)


def test_volume_and_blocks_change_nothing(monkeypatch):
    def probabilities(samples):
        return np.exp(blocks.scored(heard(samples).spectrogram, 0, shipped_network())[0])

    whole = probabilities(song())
    assert (whole.argmax(axis=1) == probabilities(song() / 30).argmax(axis=1)).mean() > 0.97
    monkeypatch.setattr(blocks, "_BLOCK_FRAMES", 90)
    assert probabilities(song()) == pytest.approx(whole, abs=1e-3)


def test_repeats_outvote_one_misheard_passage():
    pitches = np.tile(np.random.default_rng(0).random((60, 24), np.float32), (4, 1))
    probabilities = np.tile(np.float32([0.9, 0.1]), (240, 1))
    probabilities[80:95] = 0.1, 0.9
    assert not pooled_with_repeats(probabilities, pitches).argmax(axis=1).any()


@pytest.mark.parametrize(
    ("changes", "lengths"),
    [
        (range(1, 33, 4), [1, 4, 4, 4, 4, 4, 4, 4, 4]),
        (range(0, 33, 3), [3] * 11),
        ([0, 4, 8, 12, 13, 17, 21, 25, 29], [4, 4, 4, 1, 4, 4, 4, 4, 4]),
    ],
)
def test_bars_follow_the_changes(changes, lengths):
    assert [len(bar) for bar in bars_of(np.arange(33.0), np.array(changes, float))] == lengths
