from io import BytesIO

import av
import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import LIVE_BAND, STUDIO_BAND, play
from gigprint.core.synthesis.encoding import encode, encode_blocks, voice_note
from gigprint.core.synthesis.hall import crowd, in_hall
from gigprint.core.synthesis.songs import BEATS_PER_BAR, Note, Song, compose

CONCERT_A = Song(bpm=120, bars=1, notes=(Note("chords", 69, 0, 4),))
TONE = np.sin(2 * np.pi * 2_000 * np.arange(2 * RATE) / RATE).astype(np.float32)


def spectrum(samples):
    return np.fft.rfftfreq(len(samples), 1 / RATE), np.abs(np.fft.rfft(samples)) ** 2


@given(st.integers(0, 10_000), st.floats(1, 60))
def test_a_song_fills_its_time_in_one_scale(seed, seconds):
    song = compose(seed, seconds=seconds)
    assert -1e-9 <= song.seconds - seconds < BEATS_PER_BAR * 60 / song.bpm
    assert len({note.pitch % 12 for note in song.notes}) <= 7
    for part, voices in (("melody", 1), ("bass", 1), ("chords", 3)):
        assert (
            sum(note.beats for note in song.notes if note.part == part) == voices * song.bars * BEATS_PER_BAR
        )


def test_the_seed_decides_the_song_and_the_take():
    assert compose(1) == compose(1) != compose(2)
    first, again, other = (play(CONCERT_A, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("band", [STUDIO_BAND, LIVE_BAND], ids=["studio", "live"])
@pytest.mark.parametrize(("semitones", "tempo", "hertz"), [(0, 1, 440), (12, 1, 880), (-2, 1.25, 392)])
def test_key_and_tempo_change_apart(band, semitones, tempo, hertz):
    samples = play(CONCERT_A, band, semitones=semitones, tempo=tempo)
    frequencies, power = spectrum(samples)
    assert frequencies[(power * (frequencies > 200)).argmax()] == pytest.approx(hertz, abs=1)
    assert len(samples) == round(2 / tempo * RATE)
    assert np.abs(samples).max() == pytest.approx(0.9)


def test_the_crowd_is_as_much_louder_as_asked():
    def tone_over_rest_db(snr_db):
        frequencies, power = spectrum(in_hall(TONE, snr_db=snr_db))
        tone = power[np.abs(frequencies - 2_000) < 10].sum()
        return 10 * np.log10(tone / (power.sum() - tone))

    assert [tone_over_rest_db(snr_db) for snr_db in (-10, 0, 10)] == pytest.approx([-10, 0, 10], abs=1.5)


def test_the_hall_rings_on_after_the_music():
    heard = in_hall(TONE * (np.arange(len(TONE)) < RATE // 4), snr_db=80)
    assert len(heard) == len(TONE)
    assert heard[RATE // 3 : RATE // 2].std() > 30 * heard[-RATE // 4 :].std()


def test_a_crowd_lies_in_the_band_of_speech():
    frequencies, power = spectrum(crowd(2))
    assert power[(frequencies > 100) & (frequencies < 3_000)].sum() > 0.9 * power.sum()


def test_blocks_are_encoded_in_order_and_without_loss():
    samples = play(CONCERT_A)
    encode_blocks(np.split(samples, [1_001, 30_000]), file := BytesIO(), "flac", "flac")
    for data in (file.getvalue(), encode(samples)):
        np.testing.assert_allclose(soundfile.read(BytesIO(data))[0], samples, atol=1e-4)


def test_a_voice_note_is_mono_opus_in_ogg():
    with av.open(BytesIO(voice_note(TONE))) as container:
        [stream] = container.streams
        assert (container.format.name, stream.codec_context.name, stream.channels) == ("ogg", "opus", 1)
        assert container.duration / av.time_base == pytest.approx(2, abs=0.02)
