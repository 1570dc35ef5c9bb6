from io import BytesIO

import numpy as np
import pytest

from gigprint.core.audio.load import load_sound
from gigprint.core.chords.recognition import estimate_harmony
from gigprint.core.notation.spelling import harte, parse_harte
from gigprint.core.synthesis.encoding import encode
from tests.chords import BAR_SECONDS, IN_F, song, strum


def read(labels):
    return estimate_harmony(load_sound(BytesIO(encode(song(labels)))))


def test_bass_notes_sixths_and_power_chords_are_named_where_they_are_played():
    labels = ["D:maj", "A:maj/3", "B:min", "D:maj/5", "E:min6", "A:5", "D:maj6", "E:min/b3", "A:7"]
    assert [chord.label for chord in read(labels).played] == labels


def test_a_change_of_key_is_found_and_spelled():
    higher = [harte(parse_harte(label).transposed(1), None) for label in IN_F]
    harmony = read([*IN_F, *higher])

    [change] = harmony.key_changes
    assert (harmony.key, change.key, round(change.start_seconds / BAR_SECONDS)) == ("F major", "F# major", 8)
    assert [chord.name for chord in harmony.played][7:10] == ["C", "F#", "D#m"]


@pytest.mark.parametrize(("played", "gain"), [("A:5", 12), ("A:maj", 2)])
def test_distortion_neither_hides_a_power_chord_nor_makes_one(played, gain):
    clean = strum(played)
    distorted = np.tanh(gain * clean / np.abs(clean).max()) / 2
    assert estimate_harmony(load_sound(BytesIO(encode(distorted)))).strum.label == played
