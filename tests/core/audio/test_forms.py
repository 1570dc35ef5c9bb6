"""Every form of a file gives what the clean file gives."""

import os
from functools import cache
from io import BytesIO

import av
import numpy as np
import pytest

from gigprint.core.audio.load import load_sound
from gigprint.core.dsp.spectrogram import bin_frequencies
from gigprint.core.hashprint.views import RECORDING
from gigprint.core.synthesis.encoding import encode
from tests.core.audio.containers import noise
from tests.core.audio.forms import FURTHER, MAIN
from tests.music import SONGS, excerpt, studio

SEED, START, SECONDS = 2, 10, 6
FORMS = MAIN | FURTHER


def sound():
    return excerpt(studio(SEED), START, SECONDS)


@cache
def file_in(form):
    return FORMS[form](sound())


def partials(data):
    return RECORDING.features(load_sound(BytesIO(data)).spectrogram)[:, bin_frequencies() < 3_400]


def assert_found(result):
    best = result.matches[0]
    assert result.confident
    assert best.track.title == SONGS[SEED][0]
    assert best.offset_seconds == pytest.approx(START, abs=0.25)
    assert (best.semitones, best.tempo) == pytest.approx((0, 1), abs=0.03)
    assert result.clip_seconds == pytest.approx(SECONDS, abs=0.3)


@pytest.mark.parametrize("form", FORMS)
def test_the_same_sound_is_heard_from_start_to_end(form):
    clean, heard = partials(file_in("wav")), partials(file_in(form))
    assert len(heard) == pytest.approx(len(clean), abs=3)
    for stretch in (slice(2, 30), slice(34, 62)):
        # A shift of one frame, or a wrong rate, leaves far less.
        assert np.corrcoef(clean[stretch].ravel(), heard[stretch].ravel())[0, 1] > 0.8


async def test_the_main_forms_are_identified(library, subtests):
    """In one library, because starting its decoder takes longer than all the searches."""
    for form in MAIN:
        with subtests.test(form):
            assert_found(await library.identify(file_in(form)))


async def test_the_name_of_a_file_does_not_matter(library, tmp_path, subtests):
    names = {
        "SONG.MP3": "mp3",
        "flac.mp3": "flac",
        "mp3.wav": "mp3",
        "voice.m3u8": "voice note, opus 32k",
        "no extension": "m4a",
        "concat:a|b.wav": "wav",
        "%03d.png": "wma",
        os.fsdecode("Кино.ogg".encode("cp1251")): "ogg",
    }
    for name, form in names.items():
        with subtests.test(ascii(name)):
            (tmp_path / name).write_bytes(file_in(form))
            assert_found(await library.identify(tmp_path / name))


def test_ffmpeg_alone_refuses_the_ogg_with_repeated_headers():
    """Otherwise that form would no longer test the way through libsndfile."""
    with pytest.raises(av.FFmpegError):
        av.open(BytesIO(file_in("ogg with repeated headers")))


def test_amr_is_read_at_its_length():
    # No encoder is at hand, but any 31 bytes are 20 ms of speech at 12.2 kbit/s.
    frames = b"".join(b"\x3c" + noise(31, seed) for seed in range(150))
    assert load_sound(BytesIO(b"#!AMR\n" + frames)).seconds == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("form", ["wav", "aiff", "au", "wav PCM_24", "wav FLOAT", "alac", "wavpack"])
def test_lossless_forms_keep_the_level(form):
    clean, heard = (
        load_sound(BytesIO(data)).spectrogram.levels.max(axis=1) for data in (encode(sound()), file_in(form))
    )
    np.testing.assert_allclose(heard.astype(int), clean, atol=1)
