"""Turn the bytes of any audio or video file into a stream of mono samples."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, BinaryIO

import av
import numpy as np
import soundfile
from av.container import InputContainer
from numpy.typing import NDArray

from core.arrays import Floats
from core.errors import AudioError, Fault
from core.limits import DEFAULT_LIMITS, Limits

SAMPLE_RATE = 11_025

# Only containers that hold their own sound. FFmpeg also knows playlists (hls, concat, dash and
# more), which would let a user's file open other files and addresses.
_CONTAINERS = (
    "aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,iff,loas,matroska,mov,mp3,mpc,mpc8,"
    "mpeg,mpegts,ogg,oma,rm,shn,tak,truehd,tta,voc,w64,wav,wv"
)
_BLOCK_SAMPLES = 1 << 18
_LOUDEST = 1e6
_SANE_RATES = range(1_000, 3_000_000)

_Block = tuple[int, Floats]


def decode(file: BinaryIO, *, limits: Limits = DEFAULT_LIMITS) -> Iterator[Floats]:
    """Yield the sound of `file` in blocks, mono at `SAMPLE_RATE`, with full scale at 1.

    The format comes from the bytes, never from a name. Damaged stretches are skipped, and a file
    that was cut off gives what it has. Raises `AudioError` when nothing can be decoded.
    """
    limits.check_size(file.seek(0, 2))
    samples = 0
    for block in _resample(_native_blocks(file)):
        samples += len(block)
        limits.check_length(samples / SAMPLE_RATE)
        yield block


def open_container(file: BinaryIO) -> InputContainer:
    """Open `file` with FFmpeg. Its tags arrive as Latin-1, the one reading that cannot fail."""
    file.seek(0)
    container = av.open(
        _Nameless(file),
        mode="r",
        container_options={"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"},
        metadata_encoding="latin-1",
    )
    assert isinstance(container, InputContainer)
    return container


class _Nameless:
    """A file without its name, which would sway FFmpeg's guess of the format."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self.read = file.read
        self.tell = file.tell

    def seek(self, offset: int, whence: int = 0) -> int:
        try:
            return self._file.seek(offset, whence)
        except (OSError, ValueError, OverflowError):
            return -1  # A damaged header points outside the file; FFmpeg copes with a refusal.


def _native_blocks(file: BinaryIO) -> Iterator[_Block]:
    for reader in (_read_with_ffmpeg, _read_with_libsndfile):
        blocks = reader(file)
        if first := next(blocks, None):
            yield first
            yield from blocks
            return
    raise AudioError(Fault.NOT_AUDIO, "not an audio or video file, or damaged beyond reading")


def _read_with_ffmpeg(file: BinaryIO) -> Iterator[_Block]:
    try:
        container = open_container(file)
    except av.FFmpegError:
        return
    with container:
        if not container.streams.audio:
            if container.streams.video:
                raise AudioError(Fault.NO_SOUND, "the video has no sound")
            return
        for block in _gather(_frames(container)):
            if block.sample_rate in _SANE_RATES:
                yield block.sample_rate, _downmix(_channels(block))


def _frames(container: InputContainer) -> Iterator[av.AudioFrame]:
    stream = container.streams.best("audio") or container.streams.audio[0]
    assert isinstance(stream, av.AudioStream)
    if stream.codec_context is None:
        raise AudioError(Fault.NOT_AUDIO, "the sound is copy-protected or in an unknown codec")
    try:
        for packet in container.demux(stream):
            try:
                yield from stream.decode(packet)
            except av.FFmpegError:
                continue  # Junk inside the stream: the next packet may be good.
    except (av.FFmpegError, IndexError):
        return  # The container ends in damage, or in a stream that its header did not announce.


def _gather(frames: Iterable[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    """Join a codec's tiny frames, since each step after this one pays per call."""
    queue = av.AudioFifo()
    for frame in frames:
        frame.pts = None
        try:
            queue.write(frame)
        except ValueError:  # Joined files change their rate or channels on the way.
            if block := queue.read():
                yield block
            queue = av.AudioFifo()
            queue.write(frame)
        if queue.samples >= _BLOCK_SAMPLES and (block := queue.read()):
            yield block
    if block := queue.read():
        yield block


def _channels(frame: av.AudioFrame) -> Floats:
    """The frame's samples as floats, shaped (channels, samples)."""
    samples = frame.to_ndarray()
    if not frame.format.is_planar:
        samples = samples.reshape(-1, frame.layout.nb_channels).T
    if samples.dtype.kind == "f":
        return _finite(samples)
    full_scale = 2.0 ** (8 * samples.itemsize - 1)
    floats = samples.astype(np.float32, order="C") / full_scale
    return floats - 1 if samples.dtype.kind == "u" else floats


def _finite(samples: NDArray[Any]) -> Floats:
    """Damage in a file of floats reads as NaN or as huge numbers, which would spread to all around."""
    if not -_LOUDEST <= samples.min() <= samples.max() <= _LOUDEST:
        samples = np.nan_to_num(samples).clip(-_LOUDEST, _LOUDEST)
    return np.ascontiguousarray(samples, np.float32)


def _read_with_libsndfile(file: BinaryIO) -> Iterator[_Block]:
    file.seek(0)
    try:
        with soundfile.SoundFile(_Nameless(file)) as sound:
            while sound.samplerate in _SANE_RATES:
                block = sound.read(_BLOCK_SAMPLES, dtype="float32", always_2d=True)
                if not len(block):
                    return
                yield sound.samplerate, _downmix(_finite(block.T))
    except soundfile.SoundFileError:
        return


def _downmix(channels: Floats) -> Floats:
    first: Floats = channels[0]
    mono: Floats = np.full(len(channels), 1 / len(channels), np.float32) @ channels
    # A miswired cable inverts one channel, and then the sum is nearly silent.
    return first if mono @ mono < 0.02 * (first @ first) else mono


def _resample(blocks: Iterable[_Block]) -> Iterator[Floats]:
    for rate, run in groupby(blocks, key=lambda block: block[0]):
        resampler = av.AudioResampler("flt", "mono", SAMPLE_RATE, threads=1)
        for _, samples in run:
            frame = av.AudioFrame.from_ndarray(samples[np.newaxis], format="flt", layout="mono")
            frame.sample_rate = rate
            yield from map(_samples, resampler.resample(frame))
        yield from map(_samples, resampler.resample(None))


def _samples(frame: av.AudioFrame) -> Floats:
    return np.asarray(frame.to_ndarray()[0], dtype=np.float32)
