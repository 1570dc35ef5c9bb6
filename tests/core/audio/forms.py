"""The forms in which people have their sound. Each turns mono samples at `RATE` into a file."""

import struct
from functools import partial

import numpy as np

from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode
from tests.core.audio.containers import (
    cover,
    id3v1,
    id3v2,
    image,
    inserted,
    mp3,
    noise,
    ogg_pages,
    ogg_stream,
    opus,
    patched,
    sndfile,
    video,
    vorbis,
    with_repeated_headers,
    without_id3v2,
)


def _ffmpeg(container, codec, **options):
    return partial(encode, container=container, codec=codec, **options)


def _sndfile(container, subtype):
    return partial(sndfile, container=container, subtype=subtype)


def _joined(first, second):
    return lambda samples: first(samples[: len(samples) // 2]) + second(samples[len(samples) // 2 :])


def _link(write, serial):
    return lambda samples: ogg_stream(ogg_pages(write(samples)), serial)


def _channels(*gains):
    return lambda samples: sndfile(np.outer(samples, gains))


def _cut_off(write):
    """The file ends inside a block, a little after the samples."""

    def cut(samples):
        data = write(np.concatenate([samples, samples]))
        return data[: len(write(samples)) + 100]

    return cut


def _ogg_cut_off(write):
    """No page is marked as the last, and half of a further one follows."""

    def cut(samples):
        *pages, last = ogg_pages(write(samples))
        return ogg_stream([*pages, patched(last, b"OggS", 5, bytes([last[5] & 1])), last])[: -len(last) // 2]

    return cut


def _wav_of_length(length):
    size = struct.pack("<I", length)
    return lambda samples: patched(patched(sndfile(samples), b"RIFF", 4, size), b"data", 4, size)


def _floats_with(*values, subtype="FLOAT"):
    def write(samples):
        damaged = samples.astype(np.float64)
        damaged[RATE : RATE + len(values)] = values
        return sndfile(damaged, "WAV", subtype)

    return write


def _vorbis_at_half_rate(samples):
    return vorbis(samples[::2], rate=RATE // 2)


def _stereo_vorbis(samples):
    return vorbis(np.outer(samples, (1, 1)))


_adts = _ffmpeg("adts", "aac")
_wma = _ffmpeg("asf", "wmav2", rate=44_100, bit_rate=64_000)

MAIN = {
    "mp3": partial(mp3, layout="stereo"),
    "wav": sndfile,
    "flac": encode,
    "ogg": vorbis,
    "m4a": _ffmpeg("ipod", "aac"),
    "aiff": _sndfile("AIFF", "PCM_16"),
    "aifc": _sndfile("AIFF", "ULAW"),
    "au": _sndfile("AU", "ULAW"),
    "wma": _wma,
    "mp4 video": video,
    "voice note, opus 32k": opus,
    "voice note, opus 160k": partial(opus, bit_rate=160_000),
    "voice note, opus 16k at 16 kHz": partial(opus, rate=16_000, bit_rate=16_000),
    "voice note, aac in mp4": _ffmpeg("mp4", "aac", rate=48_000, bit_rate=32_000),
    "8 kHz": _ffmpeg("wav", "pcm_s16le", rate=8_000),
    "96 kHz": _ffmpeg("flac", "flac", rate=96_000),
    "mp3 with junk in the middle": lambda samples: inserted(mp3(samples), noise(5_000)),
    "mp3s joined at two rates": _joined(mp3, partial(mp3, rate=22_050, layout="stereo")),
    "ogg cut off": _cut_off(opus),
    "ogg with repeated headers": lambda samples: with_repeated_headers(vorbis(samples)),
}

FURTHER = {
    **{f"{rate} Hz": _ffmpeg("wav", "pcm_s16le", rate=rate) for rate in (11_025, 22_050, 44_100, 192_000)},
    **{f"wav {kind}": _sndfile("WAV", kind) for kind in ("PCM_U8", "PCM_24", "PCM_32", "FLOAT", "DOUBLE")},
    **{f"wav {kind}": _sndfile("WAV", kind) for kind in ("ALAW", "IMA_ADPCM", "MS_ADPCM", "GSM610")},
    **{kind.lower(): _sndfile(kind, "PCM_16") for kind in ("RF64", "W64", "CAF", "NIST", "IRCAM")},
    "wav of mp3": _ffmpeg("wav", "libmp3lame"),
    "wav of 64-bit integers": _ffmpeg("wav", "pcm_s64le"),
    "au G721_32": _sndfile("AU", "G721_32"),
    "aifc of floats": _sndfile("AIFF", "FLOAT"),
    "aifc little-endian": _ffmpeg("aiff", "pcm_s16le"),
    "flac 24-bit": _sndfile("FLAC", "PCM_24"),
    "flac in ogg": _ffmpeg("ogg", "flac"),
    "alac": _ffmpeg("ipod", "alac"),
    "aac": _adts,
    "mp2": _ffmpeg("mp2", "mp2"),
    "ac3 5.1": _ffmpeg("ac3", "ac3", rate=48_000, layout="5.1"),
    "wavpack": _ffmpeg("wv", "wavpack"),
    "wavpack 7.1": _ffmpeg("wv", "wavpack", layout="7.1"),
    "tta": _ffmpeg("tta", "tta"),
    "webm": partial(opus, container="webm"),
    "matroska video": partial(video, container="matroska", codec="flac"),
    "avi video": partial(video, container="avi", codec="libmp3lame"),
    "mpeg-ts video": partial(video, container="mpegts", codec="mp2", picture="mpeg2video"),
    "mpeg-ps video": partial(video, container="mpeg", codec="mp2", picture="mpeg2video"),
    "flv video": partial(video, container="flv", codec="libmp3lame", picture="flv", rate=44_100),
    "video whose second sound is the default": lambda samples: video(0 * samples, samples, default=1),
    "left channel only": _channels(1, 0),
    "right channel only": _channels(0, 1),
    "one channel inverted": _channels(1, -1),
    "one channel inverted and weaker": _channels(0.8, -1),
    "5.1 with a silent front": _channels(0, 0, 1, 0, 0, 0),
    "inverted pair behind a silent channel": _channels(0, 0, 1, -1),
    "vorbis 7.1": lambda samples: vorbis(np.outer(samples, np.ones(8))),
    "vorbis of 10 channels": lambda samples: vorbis(np.outer(samples, np.ones(10))),
    "16 channels": _channels(*[1] * 16),
    "very quiet": lambda samples: sndfile(samples * 10 ** (-60 / 20), "WAV", "PCM_24"),
    "floats at the scale of integers": lambda samples: sndfile(samples * 32_768, "WAV", "FLOAT"),
    "floats with a NaN": _floats_with(np.nan),
    "floats with infinities": _floats_with(np.inf, -np.inf),
    "doubles beyond any float": _floats_with(1e300, subtype="DOUBLE"),
    "constant offset": lambda samples: sndfile(samples / 2 + 0.4),
    "streamed wav of length 0": _wav_of_length(0),
    "streamed wav of endless length": _wav_of_length(0xFFFFFFFF),
    "streamed wav of length 2 GB": _wav_of_length(0x7FFFFFFF),
    "wav with the length of its first second": _wav_of_length(2 * RATE),
    "mp3 with a 3 MB cover": lambda samples: cover(image("png", 1024)) + without_id3v2(mp3(samples)),
    "mp3 with a broken cover": lambda samples: cover(noise(9_000)) + without_id3v2(mp3(samples)),
    "mp3 with two id3v2 tags": lambda samples: cover(image()) + mp3(samples),
    "mp3 with id3v1": lambda samples: mp3(samples) + id3v1(b"Title", b"Artist"),
    "mp3 whose id3v2 claims too much": lambda samples: b"ID3\3\0\0\x7f\x7f\x7f\x7f" + mp3(samples),
    "mp3 after junk": lambda samples: noise(3_000) + without_id3v2(mp3(samples)),
    "mp3 after much junk": lambda samples: noise(200_000) + without_id3v2(mp3(samples)),
    "mp3 after zeros": lambda samples: bytes(200_000) + without_id3v2(mp3(samples)),
    "mp3 after http headers": lambda samples: b"ICY 200 OK\r\nicy-name: Radio\r\n\r\n" + mp3(samples),
    "mp3 with much junk in the middle": lambda samples: inserted(mp3(samples), noise(300_000)),
    "mp3 with zeros in the middle": lambda samples: inserted(mp3(samples), bytes(300_000)),
    "mp3 before junk": lambda samples: mp3(samples) + noise(100_000),
    "mp3s joined at one rate": _joined(mp3, mp3),
    "mp3s joined with a cover between": _joined(mp3, lambda samples: cover(image(side=512)) + mp3(samples)),
    "mp3 joined to mp2": _joined(mp3, _ffmpeg("mp2", "mp2", rate=44_100)),
    "aac joined at two rates": _joined(_adts, _ffmpeg("adts", "aac", rate=44_100, layout="stereo")),
    "aac with junk in the middle": lambda samples: inserted(_adts(samples), noise(5_000)),
    "flac after id3v2": lambda samples: cover(image()) + encode(samples),
    "flac before id3v1": lambda samples: encode(samples) + id3v1(b"Title", b"Artist"),
    "flac with junk in the middle": lambda samples: inserted(encode(samples), noise(5_000)),
    "wav after id3v2": lambda samples: id3v2(TIT2=b"\0Title") + sndfile(samples),
    "ogg after id3v2": lambda samples: id3v2(TIT2=b"\0Title") + opus(samples),
    "m4a after id3v2": lambda samples: id3v2(TIT2=b"\0Title") + encode(samples, "ipod", "aac"),
    "wma after id3v2": lambda samples: id3v2(TIT2=b"\0Title") + _wma(samples),
    "aiff after id3v2": lambda samples: id3v2(TIT2=b"\0Title") + sndfile(samples, "AIFF"),
    "ogg with headers repeated later": lambda samples: with_repeated_headers(vorbis(samples), 1),
    "ogg with junk between pages": lambda samples: _junk_between_pages(opus(samples), 5_000),
    "ogg with much junk between pages": lambda samples: _junk_between_pages(opus(samples), 200_000),
    "chained opus": _joined(_link(opus, 1), _link(opus, 2)),
    "chained opus, mono then stereo": _joined(_link(opus, 1), _link(partial(opus, layout="stereo"), 2)),
    "chained vorbis": _joined(_link(vorbis, 1), _link(vorbis, 2)),
    "chained vorbis of one serial": _joined(_link(vorbis, 1), _link(vorbis, 1)),
    "chained vorbis at two rates": _joined(_link(vorbis, 1), _link(_vorbis_at_half_rate, 2)),
    "vorbis chained to opus": _joined(_link(vorbis, 1), _link(opus, 2)),
    "opus chained to vorbis and back": _joined(_link(opus, 1), _joined(_link(vorbis, 2), _link(opus, 3))),
    "chained vorbis, mono then stereo": _joined(_link(vorbis, 1), _link(_stereo_vorbis, 2)),
    "ogg with repeated headers, cut off": _ogg_cut_off(MAIN["ogg with repeated headers"]),
    "ogg after junk": lambda samples: noise(3_000) + opus(samples),
    "wav after junk": lambda samples: noise(3_000) + sndfile(samples),
    "flac after junk": lambda samples: noise(3_000) + encode(samples),
    "wav before a chunk": lambda samples: (
        sndfile(samples) + b"id3 " + struct.pack("<I", 99_000) + noise(99_000)
    ),
    "wav before id3v2": lambda samples: sndfile(samples) + cover(image(side=512)),
    "streamed aiff of length 0": lambda samples: patched(sndfile(samples, "AIFF"), b"SSND", 4, bytes(4)),
    "streamed au of unknown length": lambda samples: patched(sndfile(samples, "AU"), b".snd", 8, b"\xff" * 4),
    "video whose first sound is in an unknown codec": lambda samples: patched(
        video(samples, samples, container="matroska", codec="flac"), b"A_FLAC", 2, b"WHAT"
    ),
    "mp3 cut off": _cut_off(mp3),
    "flac cut off": _cut_off(encode),
    "wav cut off": _cut_off(sndfile),
    "webm cut off": _cut_off(partial(opus, container="webm")),
    "wma cut off": _cut_off(_wma),
}


def _junk_between_pages(data, size):
    pages = ogg_pages(data)
    pages.insert(len(pages) // 2, noise(size))
    return b"".join(pages)
