"""Read a file's `Quality`: the codec from its header, and the bandwidth from its sound."""

import re
from contextlib import suppress
from typing import BinaryIO

import av
import numpy as np
import scipy
import soundfile

from gigprint.core.arrays import Floats
from gigprint.core.audio.containers import Tail
from gigprint.core.audio.decoding import decode_natively, open_container
from gigprint.core.audio.quality import Quality
from gigprint.core.dsp.framing import Framer, hann
from gigprint.core.limits import Limits

_LOSSLESS = (
    "pcm_s",
    "pcm_u",
    "pcm_f",
    "dsd",
    "flac",
    "alac",
    "wavpack",
    "tta",
    "ape",
    "tak",
    "shorten",
    "wmalossless",
    "truehd",
    "mlp",
)

_HEARD_SECONDS = 40
_STEP_HZ = 50
# Music rolls off by a few decibels in this width, and an encoder's low-pass filter by tens.
_CLIFF_STEPS = 16
_CLIFF_DB = 18
_LOWEST_CLIFF_HZ = 3000
_RANGE_DB = 85
_DITHER_DB = -112  # A little over what 16 bits leave in one step.


def inspect(file: BinaryIO, *, limits: Limits) -> Quality:
    codec, channels, bit_rate = "", 0, 0
    with suppress(av.FFmpegError), open_container(file) as container:
        for stream in container.streams.audio[:1]:
            if (context := stream.codec_context) is not None:
                codec, channels, bit_rate = (
                    context.codec.canonical_name,
                    context.channels,
                    context.bit_rate or 0,
                )

    bit_depth = _bit_depth(file) if codec.startswith(_LOSSLESS) else 0
    rate, blocks = decode_natively(file, limits=limits)
    window = hann(2 * round(rate / _STEP_HZ / 2))
    framer, spectra = Framer(len(window), len(window)), [np.zeros((1, len(window) // 2 + 1), np.float32)]
    for frames in (frames for block in blocks for frames in framer.push(block)):
        spectra.append(np.abs(scipy.fft.rfft(frames[frames.any(axis=1)] * window)) ** 2)
        if sum(map(len, spectra)) >= _HEARD_SECONDS * _STEP_HZ:
            break
    # Not the mean: one click would fill it up to the top.
    power = np.percentile(np.concatenate(spectra), 90, axis=0)
    return Quality(
        codec=codec,
        lossless=codec.startswith(_LOSSLESS),
        sample_rate=rate,
        channels=channels,
        bit_depth=bit_depth,
        bit_rate=bit_rate,
        bandwidth_hz=bandwidth(power, rate),
    )


def _bit_depth(file: BinaryIO) -> int:
    try:
        subtype: str = soundfile.info(Tail(file)).subtype
    except soundfile.SoundFileError:
        return 0
    return {"FLOAT": 32, "DOUBLE": 64}.get(subtype) or int(re.sub(r"\D", "", subtype) or 0)


def bandwidth(power: Floats, rate: int) -> int:
    """Where a spectrum falls off a cliff for good, or else where it fades to nothing."""
    decibels = scipy.ndimage.median_filter(10 * np.log10(power + 1e-20), 5, mode="nearest")
    highest_beyond = np.maximum.accumulate(decibels[::-1])[::-1]
    drops = highest_beyond[:-_CLIFF_STEPS] - highest_beyond[_CLIFF_STEPS:]
    drops[: _LOWEST_CLIFF_HZ // _STEP_HZ] = 0
    edge_db = max(highest_beyond[0] - _RANGE_DB, _DITHER_DB)
    if (cliffs := np.flatnonzero(drops > _CLIFF_DB)).size:
        edge_db = max(edge_db, highest_beyond[cliffs[0]] - _CLIFF_DB / 2)
    return round(float(np.mean(highest_beyond >= edge_db)) * rate / 2)
