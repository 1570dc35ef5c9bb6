"""Real files around given samples, and the parts from which odd ones are put together."""

import struct
import zlib
from io import BytesIO

import av
import numpy as np
import soundfile

from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import encode


def noise(size, seed=0):
    return np.random.default_rng(seed).bytes(size)


def mp3(samples, rate=44_100, **options):
    return encode(samples, "mp3", "libmp3lame", rate=rate, **options)


def opus(samples, container="ogg", **options):
    return encode(samples, container, "libopus", **{"rate": 48_000, "bit_rate": 32_000} | options)


def sndfile(samples, container="WAV", subtype=None, rate=RATE, **tags):
    """Written by libsndfile, from samples shaped (samples,) or (samples, channels)."""
    channels = 1 if samples.ndim == 1 else samples.shape[1]
    with soundfile.SoundFile(file := BytesIO(), "w", rate, channels, subtype, format=container) as sound:
        for name, text in tags.items():
            setattr(sound, name, text)
        for start in range(0, len(samples), RATE):  # Its Vorbis encoder overflows the stack on more.
            sound.write(samples[start : start + RATE])
    return file.getvalue()


def vorbis(samples, **options):
    return sndfile(samples, "OGG", "VORBIS", **options)


def video(*sounds, container="mp4", codec="aac", picture="mpeg4", rate=48_000, default=0):
    """A few black frames, with one audio stream for each of `sounds`."""
    with av.open(file := BytesIO(), "w", format=container) as output:
        screen = output.add_stream(picture, rate=25, width=32, height=32, pix_fmt="yuv420p")
        streams = [output.add_stream(codec, rate=rate, layout="mono") for _ in sounds]
        if streams:
            streams[default].disposition = av.stream.Disposition.default
        for _ in range(25):
            output.mux(screen.encode(av.VideoFrame.from_ndarray(np.zeros((32, 32, 3), np.uint8))))
        output.mux(screen.encode(None))
        for stream, samples in zip(streams, sounds, strict=True):
            frame = av.AudioFrame.from_ndarray(samples[np.newaxis].copy(), "flt", "mono")
            frame.sample_rate, frame.pts = RATE, 0
            output.mux(stream.encode(frame) + stream.encode(None))
    return file.getvalue()


def image(codec="mjpeg", side=64):
    """A picture of noise, which does not compress."""
    context = av.CodecContext.create(codec, "w")
    context.width = context.height = side
    context.pix_fmt = "yuvj420p" if codec == "mjpeg" else "rgb24"
    pixels = np.frombuffer(noise(3 * side * side), np.uint8).reshape(side, side, 3)
    packets = context.encode(av.VideoFrame.from_ndarray(pixels)) + context.encode(None)
    return b"".join(map(bytes, packets))


def id3v1(title, artist):
    return b"TAG" + title.ljust(30, b"\0") + artist.ljust(30, b"\0") + bytes(64) + b"\xff"


def id3v2(**frames):
    """An ID3v2.3 tag. Each body starts with its encoding: 0 for Latin-1, 1 for UTF-16."""
    body = b"".join(name.encode() + struct.pack(">IH", len(data), 0) + data for name, data in frames.items())
    return b"ID3\3\0\0" + bytes(len(body) >> shift & 0x7F for shift in (21, 14, 7, 0)) + body


def ape(**items):
    texts = {name.encode(): text.encode() for name, text in items.items()}
    body = b"".join(struct.pack("<II", len(text), 0) + name + b"\0" + text for name, text in texts.items())
    return body + b"APETAGEX" + struct.pack("<IIII8x", 2000, len(body) + 32, len(items), 0)


def cover(picture):
    return id3v2(APIC=b"\0image/jpeg\0\3\0" + picture)


def without_id3v2(data):
    return data[10 + sum(byte << shift for byte, shift in zip(data[6:10], (21, 14, 7, 0), strict=True)) :]


def patched(data, marker, offset, replacement):
    """`data` with other bytes at `offset` from the first `marker`."""
    start = data.index(marker) + offset
    return data[:start] + replacement + data[start + len(replacement) :]


def inserted(data, junk, share=0.5):
    middle = int(len(data) * share)
    return data[:middle] + junk + data[middle:]


def ogg_pages(data):
    pages = []
    while data:
        body = 27 + data[26]
        end = body + sum(data[27:body])
        pages.append(data[:end])
        data = data[end:]
    return pages


def ogg_stream(pages, serial=1):
    """Number `pages` as one logical stream, with checksums to match."""
    stream = b""
    for number, page in enumerate(pages):
        page = page[:14] + struct.pack("<III", serial, number, 0) + page[26:]
        stream += page[:22] + struct.pack("<I", _ogg_checksum(page)) + page[26:]
    return stream


def with_repeated_headers(data, after_pages=0):
    """Vorbis as a faulty tagger leaves it: the old headers follow the new ones, on a page of sound."""
    first, second, *sound = ogg_pages(data)
    lacing = first[27 : 27 + first[26]] + second[27 : 27 + second[26]]
    packets = first[27 + first[26] :] + second[27 + second[26] :]
    stray = b"OggS\0\0" + struct.pack("<q12xB", -104, len(lacing)) + lacing + packets
    return ogg_stream([first, second, *sound[:after_pages], stray, *sound[after_pages:]])


def _ogg_checksum(page):
    # Ogg's CRC is zlib's with every bit mirrored and no inversions.
    mirrored = np.packbits(np.unpackbits(np.frombuffer(page, np.uint8)), bitorder="little")
    return int(f"{zlib.crc32(mirrored, 0xFFFFFFFF) ^ 0xFFFFFFFF:032b}"[::-1], 2)
