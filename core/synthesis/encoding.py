"""Synthesised sound as a real file. Containers, codecs and layouts go by FFmpeg's names."""

from collections.abc import Iterable, Mapping
from io import BytesIO
from typing import BinaryIO, TypedDict, Unpack

import av
import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.synthesis import RATE


class Options(TypedDict, total=False):
    rate: int
    layout: str
    bit_rate: int
    tags: Mapping[str, str]


def encode_blocks(
    blocks: Iterable[Floats], file: BinaryIO, container: str, codec: str, **options: Unpack[Options]
) -> None:
    """Write a stream of mono samples at `RATE`."""
    with av.open(file, "w", format=container) as output:
        output.metadata.update(options.get("tags", {}))
        stream = output.add_stream(
            codec, rate=options.get("rate", RATE), layout=options.get("layout", "mono")
        )
        assert isinstance(stream, av.AudioStream)
        if "bit_rate" in options:
            stream.bit_rate = options["bit_rate"]
        written = 0
        for samples in blocks:
            frame = av.AudioFrame.from_ndarray(np.ascontiguousarray(samples[np.newaxis]), "flt", "mono")
            frame.sample_rate, frame.pts = RATE, written
            written += len(samples)
            output.mux(stream.encode(frame))
        output.mux(stream.encode(None))


def encode(
    samples: Floats, container: str = "flac", codec: str = "flac", **options: Unpack[Options]
) -> bytes:
    encode_blocks([samples], file := BytesIO(), container, codec, **options)
    return file.getvalue()


def voice_note(samples: Floats) -> bytes:
    """Ogg Opus, as Telegram records it on iOS and the desktop."""
    return encode(samples, "ogg", "libopus", rate=48_000, bit_rate=32_000)
