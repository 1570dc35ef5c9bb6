from dataclasses import replace
from io import BytesIO

import pytest
from scipy import signal

from gigprint.core.audio.load import load_sound
from gigprint.core.matching.copies import copy_of
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import play
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd, in_hall
from gigprint.core.synthesis.songs import compose
from tests.core.material import encoder, sound_of
from tests.music import excerpt, joined, live, silence, studio


def encoded(source):
    return encoder().encode(
        (load_sound(BytesIO(source)) if isinstance(source, bytes) else sound_of(source)).spectrogram
    )


COPIES = {
    "low bit rate": (lambda x: encode(x, "mp3", "libmp3lame", rate=22_050, bit_rate=32_000), 0),
    "low sample rate": (lambda x: encode(x, "wav", "pcm_s16le", rate=8000), 0),
    "quieter": (lambda x: encode(x / 30), 0),
    "equalised": (lambda x: signal.lfilter([0.5, -0.45], [1], x), 0),
    "half a frame late": (lambda x: joined(silence(7.013), x, silence(20)), -7.013),
    "trimmed": (lambda x: excerpt(x, 6.3, 15), 6.3),
    "a faster turntable": (lambda x: signal.resample_poly(x, 1000, 1001), 0),
}


@pytest.mark.parametrize("change", COPIES)
def test_a_copy_is_found_and_lined_up_from_either_side(change):
    make, offset = COPIES[change]
    original, copy = encoded(studio(0)), encoded(make(studio(0)))
    assert copy_of(original, copy).offset_seconds == pytest.approx(offset, abs=0.1)
    assert copy_of(copy, original).offset_seconds == pytest.approx(-offset, abs=0.1)
    assert copy_of(original, copy).only_in_other_seconds < 1


def without_melody(seed):
    song = compose(seed, seconds=30)
    return play(replace(song, notes=tuple(note for note in song.notes if note.part != "melody")))


def short(seed, seconds=8):
    return excerpt(studio(seed), 0, seconds)


NO_COPIES = {
    "a live take in the same key and tempo": lambda: (studio(0), live(0, semitones=0, tempo=1)),
    "a bootleg of the playback": lambda: (studio(0), in_hall(studio(0), snr_db=5)),
    "the karaoke mix": lambda: (studio(0), without_melody(0)),
    "shared silence": lambda: (joined(short(0, 3), silence(40)), joined(short(1, 3), silence(40))),
    "shared applause": lambda: (joined(short(0), crowd(45)), joined(crowd(45), short(1))),
    "the applause alone": lambda: (joined(studio(0), crowd(20)), crowd(20)),
    "a shared sample": lambda: (joined(short(2, 15), short(0)), joined(short(2, 15), short(1))),
    "the sample alone": lambda: (studio(0), short(0, 5)),
    "another ending": lambda: (studio(0), joined(short(0, 25), short(1, 5))),
}


@pytest.mark.parametrize("pair", NO_COPIES)
def test_what_only_shares_something_is_no_copy(pair):
    one, other = map(encoded, NO_COPIES[pair]())
    assert (copy_of(one, other), copy_of(other, one)) == (None, None)


def test_copies_need_not_be_music_or_long():
    for samples in (crowd(20), studio(0)[: 2 * RATE]):
        assert copy_of(encoded(samples), encoded(encode(samples, "mp3", "libmp3lame", bit_rate=64_000)))
