"""What is refused, and with which cause."""

import errno
import os
import pickle
import socket
import struct
import threading
from contextlib import suppress
from io import BytesIO

import av
import numpy as np
import pytest

from gigprint.core.audio.decoding import decode
from gigprint.core.audio.load import load_sound
from gigprint.core.audio.load_tags import load_tags
from gigprint.core.audio.sources import open_source
from gigprint.core.audio.tags import NO_TAGS
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import Limits
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode
from tests.core.audio.containers import cover, image, mp3, noise, opus, patched, sndfile, video
from tests.core.audio.forms import FURTHER, MAIN
from tests.music import excerpt, studio

SILENCE = np.zeros(3 * RATE, np.float32)


def music(seconds=3):
    return excerpt(studio(0), 0, seconds)


def refusal(source, **limits):
    with pytest.raises(AudioError) as caught, open_source(source) as file:
        load_sound(file, limits=Limits(**limits))
    return caught.value


def dither():
    return sndfile(np.random.default_rng(0).integers(-1, 2, 3 * RATE).astype(np.int16))


REFUSED = {
    "empty": (lambda: b"", Fault.EMPTY, "empty"),
    "one byte": (lambda: b"\xff", Fault.NOT_AUDIO, "not an audio"),
    "text": (lambda: b"Not music, only words.\n" * 500, Fault.NOT_AUDIO, "not an audio"),
    "utf-16 text": (lambda: ("Тиха вода\n" * 900).encode("utf-16"), Fault.NOT_AUDIO, "not an audio"),
    "web page": (lambda: b"<!DOCTYPE html><title>404</title>", Fault.NOT_AUDIO, "not an audio"),
    "random bytes": (lambda: noise(2_000_000), Fault.NOT_AUDIO, "not an audio"),
    "zeros": (lambda: bytes(100_000), Fault.NOT_AUDIO, "not an audio"),
    "picture": (image, Fault.NOT_AUDIO, "not an audio"),
    "only a cover": (lambda: cover(image()), Fault.NOT_AUDIO, "not an audio"),
    "only a header": (lambda: sndfile(music())[:44], Fault.NOT_AUDIO, "damaged"),
    "m4a that lost its index": (lambda: MAIN["m4a"](music())[:9_000], Fault.NOT_AUDIO, "damaged"),
    "rate of 1 Hz": (lambda: sndfile(music(), rate=1), Fault.NOT_AUDIO, "damaged"),
    "unknown codec": (lambda: patched(sndfile(music()), b"fmt ", 8, b"\x77\x77"), Fault.NOT_AUDIO, "codec"),
    "mp4 without sound": (video, Fault.NO_SOUND, "no sound"),
    "matroska without sound": (lambda: video(container="matroska"), Fault.NO_SOUND, "no sound"),
    "silence": (lambda: sndfile(SILENCE), Fault.SILENT, "silence"),
    "silent mp3": (lambda: mp3(SILENCE), Fault.SILENT, "silence"),
    "silent voice note": (lambda: opus(SILENCE), Fault.SILENT, "silence"),
    "silent video": (lambda: video(SILENCE), Fault.SILENT, "silence"),
    "silent a-law": (lambda: sndfile(SILENCE, "WAV", "ALAW"), Fault.SILENT, "silence"),
    "dither": (dither, Fault.SILENT, "silence"),
    "constant offset": (lambda: sndfile(SILENCE + 0.3), Fault.SILENT, "silence"),
    "one click": (lambda: sndfile(np.insert(SILENCE, RATE, 0.9)), Fault.SILENT, "silence"),
    "only NaNs": (lambda: sndfile(SILENCE + np.nan, "WAV", "FLOAT"), Fault.SILENT, "silence"),
    "0.9 s": (lambda: sndfile(music(0.9)), Fault.TOO_SHORT, "0.90 s"),
    "0.5 s voice note": (lambda: opus(music(0.5)), Fault.TOO_SHORT, "0.50 s"),
    "one sample": (lambda: sndfile(music()[:1]), Fault.TOO_SHORT, "0.00 s"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_useless_file_is_refused_with_its_cause(case, tmp_path):
    write, fault, words = REFUSED[case]
    (path := tmp_path / "song.mp3").write_bytes(write())
    error = refusal(path)
    assert error.fault is fault
    assert words in str(error)


async def test_the_cause_reaches_the_caller_of_the_library(library):
    for case in ("empty", "text", "mp4 without sound", "silence", "0.9 s"):
        write, fault, words = REFUSED[case]
        with pytest.raises(AudioError, match=words) as caught:
            await library.identify(write())
        assert caught.value.fault is fault


@pytest.mark.parametrize("form", ["wav", "8 kHz", "mp3", "voice note, opus 32k"])
def test_one_second_is_enough(form):
    assert load_sound(BytesIO(MAIN[form](music(1)))).seconds == pytest.approx(1, abs=0.1)


def test_what_is_no_file_is_unreadable(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    (tmp_path / "loop").symlink_to("loop")
    causes = {"gone": "no such file", ".": "a folder", "pipe": "a pipe", "loop": "links", "a\0b": "name"}
    for name, words in causes.items():
        error = refusal(tmp_path / name)
        assert error.fault is Fault.UNREADABLE
        assert words in str(error)


@pytest.mark.parametrize("form", ["wav", "mp3", "flac", "ogg with repeated headers"])
def test_a_failing_disk_is_not_taken_for_the_end_of_the_file(form):
    data = MAIN[form](music(20))

    class Failing(BytesIO):
        def read(self, size):
            if self.tell() <= len(data) // 2 < self.tell() + size:
                raise OSError(errno.EIO, "Input/output error")
            return super().read(size)

    with pytest.raises(OSError, match="Input/output error"):
        load_sound(Failing(data))


def test_an_error_survives_pickling():
    copy = pickle.loads(pickle.dumps(refusal(b"")))
    assert (copy.fault, str(copy)) == (Fault.EMPTY, "the file is empty")


def test_the_size_limit_is_exact():
    data = sndfile(music())
    assert load_sound(BytesIO(data), limits=Limits(max_bytes=len(data))).seconds
    assert refusal(data, max_bytes=len(data) - 1).fault is Fault.TOO_LARGE
    assert str(refusal(bytes(2_000_001), max_bytes=2_000_000)) == "larger than the limit of 2 MB"


@pytest.mark.parametrize(("seconds", "words"), [(5, "5 s"), (60, "60 s"), (900, "15 minutes")])
def test_the_length_limit_is_named(seconds, words):
    Limits(max_seconds=seconds).check_length(seconds)
    with pytest.raises(AudioError, match=f"limit of {words}$"):
        Limits(max_seconds=seconds).check_length(seconds + 0.1)


def flac_claiming(seconds, samples):
    return patched(encode(samples), b"fLaC", 22, struct.pack(">I", seconds * RATE))


def test_a_header_that_claims_little_does_not_pass_the_length_limit():
    data = flac_claiming(1, music(6))
    assert av.open(BytesIO(data)).duration == av.time_base
    assert refusal(data, max_seconds=5).fault is Fault.TOO_LONG


def test_a_header_that_claims_hours_does_not_trip_the_length_limit():
    data = flac_claiming(36_000, music(3))
    assert av.open(BytesIO(data)).duration == 36_000 * av.time_base
    assert load_sound(BytesIO(data), limits=Limits(max_seconds=5)).seconds == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("container", ["WAV", "NIST"], ids=["ffmpeg", "libsndfile"])
def test_decoding_stops_at_the_length_limit(container):
    data = sndfile(np.zeros(600 * 8_000, np.int16), container, rate=8_000)
    file, blocks = BytesIO(data), []
    with pytest.raises(AudioError, match="longer than"):
        blocks.extend(decode(file, limits=Limits(max_seconds=60)))
    assert 0 < sum(map(len, blocks)) <= 60 * SAMPLE_RATE
    assert file.tell() < len(data) / 4


def test_the_length_limit_counts_all_links_of_a_chain():
    assert refusal(FURTHER["vorbis chained to opus"](music(6)), max_seconds=5).fault is Fault.TOO_LONG


PLAYLISTS = {
    "m3u8": "#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXT-X-MEDIA-SEQUENCE:0\n#EXTINF:3,\n{}\n#EXT-X-ENDLIST\n",
    "m3u": "#EXTM3U\n#EXTINF:3,Song\n{}\n",
    "ffconcat": "ffconcat version 1.0\nfile '{}'\n",
    "pls": "[playlist]\nFile1={}\nNumberOfEntries=1\n",
    "cue": 'FILE "{}" MP3\n  TRACK 01 AUDIO\n    INDEX 01 00:00:00\n',
    "asx": '<asx version="3.0"><entry><ref href="{}"/></entry></asx>',
    "mpd": '<MPD xmlns="urn:mpeg:dash:schema:mpd:2011" profiles="urn:mpeg:dash:profile:isoff-on-demand:2011">'
    '<Period><AdaptationSet mimeType="audio/mp4"><Representation id="1"><BaseURL>{}</BaseURL>'
    "</Representation></AdaptationSet></Period></MPD>",
}


@pytest.fixture
def other_file(tmp_path):
    (path := tmp_path / "other.mp3").write_bytes(mp3(music(), tags={"title": "Secret", "artist": "Secret"}))
    return path


def assert_is_no_sound(path, text):
    for prefix in (b"", cover(image())):  # FFmpeg looks behind an ID3 tag.
        path.write_bytes(prefix + text.encode())
        assert refusal(path).fault is Fault.NOT_AUDIO
        with path.open("rb") as file:
            assert load_tags(file).best_tags == NO_TAGS


@pytest.mark.parametrize("kind", ["m3u8", "ffconcat"])
def test_ffmpeg_alone_would_follow_a_playlist(kind, other_file):
    """The danger that the next two tests rule out is real."""
    (path := other_file.with_name(f"list.{kind}")).write_text(PLAYLISTS[kind].format(other_file.name))
    with av.open(path) as container:
        assert sum(frame.samples for frame in container.decode(audio=0)) > 2 * 44_100


@pytest.mark.parametrize("kind", PLAYLISTS)
def test_a_playlist_opens_no_other_file(kind, other_file):
    for target in (other_file.name, other_file, other_file.as_uri()):
        assert_is_no_sound(other_file.with_name(f"list.{kind}"), PLAYLISTS[kind].format(target))


@pytest.mark.parametrize("kind", PLAYLISTS)
def test_a_playlist_opens_no_address(kind, tmp_path):
    callers = []

    def hang_up(server):
        with suppress(OSError):
            while True:
                connection, _ = server.accept()
                with connection:
                    callers.append(connection.getpeername())

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=hang_up, args=[server], daemon=True).start()
        for scheme in ("http", "tcp"):
            address = f"{scheme}://127.0.0.1:{server.getsockname()[1]}/other.mp3"
            assert_is_no_sound(tmp_path / f"list.{kind}", PLAYLISTS[kind].format(address))
        with socket.create_connection(server.getsockname()) as own:
            own.recv(1)
            assert callers == [own.getsockname()]
        with suppress(OSError):
            server.shutdown(socket.SHUT_RDWR)
