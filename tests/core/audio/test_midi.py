from contextlib import suppress

import mido
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.audio.midi import read_score
from gigprint.core.audio.midi_names import tags_of
from gigprint.core.audio.tags import Tags
from gigprint.core.errors import AudioError
from gigprint.core.melody.parts import melody_notes
from gigprint.core.melody.reference import melody_of_notes
from tests.tunes import file_of, melody, midi, track_of

SCALE = [(beat, 1, 60 + 2 * beat) for beat in range(8)]
PLAIN = file_of(track_of(SCALE, mido.MetaMessage("key_signature", key="C")))


def notes_of(data):
    return melody_notes(read_score(data))


@pytest.mark.parametrize("merged", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_the_melody_is_found_among_drums_chords_and_bass(seed, merged):
    np.testing.assert_allclose(notes_of(midi(seed, merged=merged)), melody(seed), atol=0.01)


def test_lyrics_point_to_the_melody():
    lively = [(beat * 0.75, 0.75, 67 + beat * beat % 5) for beat in range(21)]
    plain = [(2 * beat, 2, 60 + 5 * (beat % 2)) for beat in range(8)]
    parts = track_of(lively), track_of(plain, channel=1)
    words = [mido.MetaMessage("lyrics", text="la", time=960 * bool(number)) for number in range(8)]
    assert notes_of(file_of(*parts))[0, 2] == 67
    assert notes_of(file_of(words, *parts))[0, 2] == 60


def test_another_part_leads_while_the_melody_rests():
    verse = [(start + 16, length, pitch) for start, length, pitch in SCALE]
    riff = [(beat, 1, 70 + beat % 3) for beat in range(24)]
    named = track_of(verse, mido.MetaMessage("track_name", name="Vocal"), channel=1)
    pitches = notes_of(file_of(track_of(riff), named))[:, 2].tolist()
    assert pitches == [pitch for _, _, pitch in riff[:16] + verse]


def test_marks_far_below_the_melody_are_dropped():
    assert notes_of(file_of(track_of([*SCALE, (3.5, 0.1, 30)])))[:, 2].tolist() == list(range(60, 76, 2))


def test_a_change_of_tempo_holds_for_every_track():
    slower = [mido.MetaMessage("set_tempo", tempo=1_000_000, time=4 * 480)]
    assert notes_of(file_of(slower, track_of(SCALE)))[:, 0].tolist() == [0, 0.5, 1, 1.5, 2, 3, 4, 5]


@pytest.mark.parametrize(
    "data",
    [
        b"RIFF\0\0\0\0RMIDdata\0\0\0\0" + PLAIN,
        bytes(128) + PLAIN + b"\x1a" * 40,
        PLAIN.replace(b"\xff\x59\x02\0\0", b"\xff\x59\x02\x10\xff"),
    ],
    ids=["in RIFF", "in MacBinary and padded", "with an impossible key"],
)
def test_files_as_people_have_them_give_the_same_notes(data):
    assert data != PLAIN
    np.testing.assert_array_equal(notes_of(data), notes_of(PLAIN))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (PLAIN[:40], "damaged MIDI file: it is cut short"),
        (PLAIN.replace(b"MTrk", b"Junk"), "damaged MIDI file: its events are garbled"),
        (PLAIN[:12] + b"\0\0" + PLAIN[14:], "damaged MIDI file: its header is garbled"),
        (file_of(track_of(SCALE, channel=9)), "without a melody"),
        (PLAIN + bytes(2_000_000), "larger than the limit of 2 MB"),
    ],
    ids=range(5),
)
def test_a_useless_file_is_refused_with_its_cause(data, cause):
    with pytest.raises(AudioError, match=cause):
        notes_of(data)


@given(st.dictionaries(st.integers(8, len(PLAIN) - 1), st.integers(0, 255), max_size=3))
def test_any_damage_gives_a_melody_or_a_clear_error(changes):
    with suppress(AudioError):
        notes = notes_of(bytes(changes.get(place, byte) for place, byte in enumerate(PLAIN)))
        assert (np.diff(notes[:, 0]) > 0).all()
        assert len(melody_of_notes(notes[notes[:, 1] < 60]))


@pytest.mark.parametrize(
    ("name", "headings", "expected"),
    [
        ("Copper Rain", (), Tags("Copper Rain", "")),
        ("Soft Karaoke", ("Copper Rain", "by Marigold Static"), Tags("Copper Rain", "Marigold Static")),
        ("", ("Copper Rain - seq. by Al", "Karaoked by Jo"), Tags("Copper Rain", "")),
        ("Copper Rain", ("title", "author"), Tags("Copper Rain", "")),
        ("untitled", (), Tags("", "")),
        ("0067RAIN", ("(C) 1994 by somebody", "rights reserved"), Tags("", "")),
    ],
)
def test_titles_are_told_from_defaults_and_credits(name, headings, expected):
    first = [
        mido.MetaMessage("track_name", name=name),
        *(mido.MetaMessage("text", text=f"@T{h}") for h in headings),
    ]
    assert tags_of(read_score(file_of(first, track_of(SCALE)))) == expected
