"""Turn the bytes of any audio or video file into a stream of mono samples."""

from collections.abc import Generator, Iterable, Iterator
from contextlib import suppress
from itertools import chain, groupby
from typing import Any, BinaryIO

import av
import numpy as np
import soundfile
from av.container import InputContainer
from av.stream import Discard, Disposition
from numpy.typing import NDArray

from gigprint.core.arrays import Floats
from gigprint.core.audio.containers import Tail, open_tail
from gigprint.core.audio.downmix import to_mono
from gigprint.core.audio.midi import OPENING_BYTES, is_midi
from gigprint.core.audio.resync import likely_starts, next_ogg_link
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import DEFAULT_LIMITS, Limits

_BLOCK_VALUES = 1 << 19  # Over all channels, of which a header may claim hundreds.
_LIVE_BLOCK_VALUES = 1 << 14
_SANE_RATES = range(1_000, 3_000_000)
_HIGHEST_RATE = 192_000

_Block = tuple[int, Floats]


def decode(file: BinaryIO, *, limits: Limits = DEFAULT_LIMITS, rate: int = SAMPLE_RATE) -> Iterator[Floats]:
    """Yield the sound of `file` in blocks, mono at `rate`, with full scale at 1.

    The format comes from the bytes, never from a name. Damaged stretches are skipped, and a file
    that was cut off gives what it has. Raises `AudioError` when nothing can be decoded.
    """
    limits.check_size(file.seek(0, 2))
    yield from _within(limits, _native_blocks(file), rate)


def decode_natively(file: BinaryIO, *, limits: Limits = DEFAULT_LIMITS) -> tuple[int, Iterator[Floats]]:
    """As `decode`, but at the rate that the file begins with, which it also returns."""
    limits.check_size(file.seek(0, 2))
    blocks = _native_blocks(file)
    first = next(blocks)
    rate = min(first[0], _HIGHEST_RATE)
    return rate, _within(limits, chain([first], blocks), rate)


def decode_live(container: InputContainer) -> Iterator[Floats]:
    """As `decode`, for a stream that cannot be read twice, in blocks of a fraction of a second."""

    def frames(stream: av.AudioStream) -> Iterator[av.AudioFrame]:
        # At the end PyAV trips over any stream that the header did not announce.
        with suppress(IndexError):
            for packet in container.demux(stream):
                with suppress(av.FFmpegError):  # A stream is joined in the middle of a frame.
                    yield from stream.decode(packet)

    if stream := _sound(container):
        yield from _resample(_mono(_gather(frames(stream), _LIVE_BLOCK_VALUES)), SAMPLE_RATE)


def open_container(file: BinaryIO) -> InputContainer:
    """Open `file` with FFmpeg to read its header. No codec runs, and its tags arrive as Latin-1."""
    return open_tail(Tail(file), codec_whitelist="none", probesize="32")


def _within(limits: Limits, blocks: Iterable[_Block], rate: int) -> Iterator[Floats]:
    samples = 0
    for block in _resample(blocks, rate):
        samples += len(block)
        limits.check_length(samples / rate)
        yield block


def _native_blocks(file: BinaryIO) -> Iterator[_Block]:
    file.seek(0)
    if is_midi(file.read(OPENING_BYTES)):
        raise AudioError(
            Fault.NOT_AUDIO, "a MIDI file holds notes, not sound: it can only be indexed, as a tune"
        )
    refusal = None
    for blocks in _attempts(file):
        try:
            first = next(blocks, None)
        except AudioError as error:
            refusal = refusal or error  # The next reader may know the codec.
            continue
        if first:
            yield first
            yield from blocks
            return
    raise refusal or AudioError(Fault.NOT_AUDIO, "not an audio or video file, or damaged beyond reading")


def _attempts(file: BinaryIO) -> Iterator[Iterator[_Block]]:
    yield _read_with_ffmpeg(file, 0)
    yield _read_with_libsndfile(file, 0)
    for start in likely_starts(file):
        yield _read_with_ffmpeg(file, start)
        yield _read_with_libsndfile(file, start)


def _read_with_ffmpeg(file: BinaryIO, start: int) -> Iterator[_Block]:
    return _mono(_gather(_frames(file, start), _BLOCK_VALUES))


def _mono(blocks: Iterable[av.AudioFrame]) -> Iterator[_Block]:
    for block in blocks:
        if block.sample_rate in _SANE_RATES:
            yield block.sample_rate, to_mono(_channels(block))


def _frames(file: BinaryIO, start: int | None) -> Iterator[av.AudioFrame]:
    """Every frame from `start` on, through the links of a chained Ogg that FFmpeg cannot join."""
    while start is not None:
        tail = Tail(file, start)
        try:
            container = open_tail(tail)
        except av.FFmpegError:
            tail.check()
            return
        with container:
            start = yield from _link_frames(container, file, start)
        tail.check()


def _link_frames(
    container: InputContainer, file: BinaryIO, start: int
) -> Generator[av.AudioFrame, None, int | None]:
    """Yield the container's frames, and return where the file's next link starts if it has one."""
    if not (stream := _sound(container)):
        return None
    packet, failed_at = None, -1
    while True:
        try:
            for packet in container.demux(stream):
                try:
                    yield from stream.decode(packet)
                except av.FFmpegError:
                    continue  # Junk inside the stream: the next packet may be good.
        except IndexError:
            pass  # At the end PyAV trips over any stream that the header did not announce.
        except av.FFmpegError:
            if container.format.name == "ogg" and packet is not None and packet.pos:
                unsearched = max(start + packet.pos, failed_at - 8)  # A signature may straddle the edge.
                if link := next_ogg_link(file, unsearched, file.tell()):
                    return link
            # A demuxer looks only so far past junk, but goes on from there when asked again.
            if file.tell() > failed_at:
                failed_at = file.tell()
                continue
        return None


def _sound(container: InputContainer) -> av.AudioStream | None:
    """The stream to decode. The others are not even read, which is most of a video."""
    if not container.streams.audio:
        if any(not stream.disposition & Disposition.attached_pic for stream in container.streams.video):
            raise AudioError(Fault.NO_SOUND, "the video has no sound")
        return None
    # Phones put spatial sound in a private codec beside the ordinary one.
    for stream in (container.streams.best("audio"), *container.streams.audio):
        if isinstance(stream, av.AudioStream) and stream.codec_context is not None:
            for other in container.streams:
                if other.index != stream.index:
                    other.discard = Discard.all
            return stream
    raise AudioError(Fault.NOT_AUDIO, "the sound is copy-protected or in an unknown codec")


def _gather(frames: Iterable[av.AudioFrame], values: int) -> Iterator[av.AudioFrame]:
    """Join a codec's tiny frames, since each step after this one pays per call."""
    queue, full = av.AudioFifo(), 0
    for frame in frames:
        frame.pts = None
        try:
            queue.write(frame)
        except ValueError:  # Joined files change their rate or channels on the way.
            if block := queue.read():
                yield block
            queue, full = av.AudioFifo(), 0
            queue.write(frame)
        full = full or values // max(2, frame.layout.nb_channels)
        if queue.samples >= full and (block := queue.read()):
            yield block
    if block := queue.read():
        yield block


def _channels(frame: av.AudioFrame) -> NDArray[Any]:
    """The frame's samples, shaped (channels, samples)."""
    if frame.format.name == "s64":  # The one format that PyAV makes no array of.
        [frame] = av.AudioResampler("fltp").resample(frame)
    samples: NDArray[Any] = frame.to_ndarray()
    return samples if frame.format.is_planar else samples.reshape(-1, frame.layout.nb_channels).T


def _read_with_libsndfile(file: BinaryIO, start: int) -> Iterator[_Block]:
    tail = Tail(file, start)
    with suppress(soundfile.SoundFileError), soundfile.SoundFile(tail) as sound:
        while sound.samplerate in _SANE_RATES:
            block = np.empty((_BLOCK_VALUES // max(2, sound.channels), sound.channels), np.float32)
            # Not `read`, which trusts the header's length even when that is negative.
            if (samples := sound.buffer_read_into(block, "float32")) <= 0:
                break
            yield sound.samplerate, to_mono(block[:samples].T)
    tail.check()


def _resample(blocks: Iterable[_Block], new_rate: int) -> Iterator[Floats]:
    for rate, run in groupby(blocks, key=lambda block: block[0]):
        resampler = av.AudioResampler("flt", "mono", new_rate, threads=1)
        for _, samples in run:
            frame = av.AudioFrame.from_ndarray(samples[np.newaxis], format="flt", layout="mono")
            frame.sample_rate = rate
            yield from map(_samples, resampler.resample(frame))
        yield from map(_samples, resampler.resample(None))


def _samples(frame: av.AudioFrame) -> Floats:
    return np.asarray(frame.to_ndarray()[0], dtype=np.float32)
