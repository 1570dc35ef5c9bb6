"""The process that decodes one live source. It sends blocks of the spectrogram, then its end or a fault."""

import errno
import gc
import os
import re
import sys
from collections.abc import Callable, Iterator
from io import FileIO
from itertools import chain
from pathlib import Path
from typing import BinaryIO
from urllib.parse import urlsplit

import av
import certifi
import httpx
from av.container import InputContainer

from gigprint.core.arrays import Floats
from gigprint.core.audio.containers import CONTAINERS
from gigprint.core.audio.decoding import decode, decode_live
from gigprint.core.dsp.spectrogram import spectrogram_blocks
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import Limits
from gigprint.index.decoders.protocol import Message, frame, own_standard_output

_NO_LIMITS = Limits(max_bytes=sys.maxsize, max_seconds=float("inf"))
# FFmpeg would look at five seconds before it hands over any. A recorder cannot know its WAV's length.
_AT_ONCE = {"analyzeduration": "500000", "ignore_length": "1"}
_TIMEOUT_SECONDS = 20
_LARGEST_PLAYLIST_BYTES = 1 << 16
_READ_AHEAD_BYTES = 1 << 17
_OGG_FIRST_PAGE = b"OggS\0\2"
_MICROPHONES = {"darwin": ("avfoundation", ":{}"), "win32": ("dshow", "audio={}")}
_NO_AUDIO = "no audio in a format that can be streamed, such as WAV, MP3, Ogg, FLAC or AAC"


class _Pipe:
    """All that FFmpeg may know of a pipe: neither its name nor a way to seek."""

    def __init__(self, file: FileIO) -> None:
        self._file = file
        self._recent = self._again = b""
        self.has_ended = False

    def read(self, size: int) -> bytes:
        if self._again:
            data, self._again = self._again[:size], self._again[size:]
            return data
        data = self._file.read(size)
        self._recent, self.has_ended = self._recent[-_READ_AHEAD_BYTES:] + data, not data
        return data

    def return_to_ogg_link(self) -> None:
        """FFmpeg has read a link's headers by the time it finds that it cannot go on with it."""
        if (start := self._recent.rfind(_OGG_FIRST_PAGE)) >= 0:
            self._again, self._recent, self.has_ended = self._recent[start:], b"", False


def _from_file(name: str | int) -> Iterator[Floats]:
    with FileIO(name) as file:
        if file.isatty():
            raise AudioError(Fault.UNREADABLE, "a terminal. Pipe sound in, or name a URL or a microphone")
        yield from decode(file, limits=_NO_LIMITS) if file.seekable() else _from_pipe(_Pipe(file))


def _from_pipe(pipe: _Pipe) -> Iterator[Floats]:
    """What follows damage, or a change of the codec in a chained Ogg, is opened as a new stream."""
    was_heard = False
    while not pipe.has_ended:
        try:
            with _open(pipe, format_whitelist=CONTAINERS) as container:
                for block in decode_live(container):
                    was_heard = True
                    yield block
        except av.FFmpegError:
            pipe.return_to_ogg_link()
        if not was_heard:
            raise AudioError(Fault.NOT_AUDIO, _NO_AUDIO)
        gc.collect()  # PyAV's objects form cycles that hold megabytes.


def _from_url(url: str) -> Iterator[Floats]:
    container = _connect(_first_entry(url) if urlsplit(url).path.lower().endswith((".m3u", ".pls")) else url)
    with container:
        length = container.duration if container.format.name == "hls" else container.size
        try:
            yield from decode_live(container)
        except av.FFmpegError:
            raise AudioError(Fault.UNREADABLE, "the stream broke off") from None
    if not length or length < 0:  # Only a file has one, and a station is not meant to end.
        raise AudioError(Fault.UNREADABLE, "the stream ended")


def _connect(url: str) -> InputContainer:
    try:
        return _open(
            url,
            protocol_whitelist="http,https,tcp,tls,crypto,httpproxy",
            format_whitelist=f"{CONTAINERS},hls",
            rw_timeout=str(_TIMEOUT_SECONDS * 10**6),
            reconnect="1",  # For a file, which goes on where it broke off.
            tls_verify="1",
            ca_file=os.environ.get("SSL_CERT_FILE") or certifi.where(),
        )
    except OSError as error:
        if error.errno != errno.EIO:
            raise
        cause = "no connection: the host is unknown, it hung up, or its certificate is not trusted"
        raise AudioError(Fault.UNREADABLE, cause) from None


def _first_entry(url: str) -> str:
    """Stations publish a playlist that names their stream."""
    text = b""
    try:
        with httpx.stream("GET", url, follow_redirects=True, timeout=_TIMEOUT_SECONDS) as response:
            if response.is_error:
                raise AudioError(Fault.UNREADABLE, f"the server answered with status {response.status_code}")
            text = next(response.iter_bytes(_LARGEST_PLAYLIST_BYTES), b"")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise AudioError(Fault.UNREADABLE, f"the playlist cannot be fetched: {error}") from None
    entry = re.search(r"(?im)^(?:File\d+=)?(https?://\S+)", text.decode("utf-8-sig", "replace"))
    return entry[1] if entry and b"#EXT-X-" not in text else url


def _from_microphone(device: str) -> Iterator[Floats]:
    kind, spelling = _MICROPHONES.get(sys.platform, ("alsa", "{}"))
    if kind == "dshow" and device == "default":
        raise AudioError(Fault.UNREADABLE, "Windows has no default microphone. Give the device's name")
    # The ALSA inside PyAV looks for its settings and its plug-ins where it was built.
    os.environ.setdefault("ALSA_CONFIG_DIR", "/usr/share/alsa")
    for plugins in chain(Path("/usr").glob("lib*/alsa-lib"), Path("/usr").glob("lib/*64*/alsa-lib")):
        os.environ.setdefault("ALSA_PLUGIN_DIR", str(plugins))
    try:
        container = av.open(spelling.format(device), format=kind)
    except (av.FFmpegError, ValueError):
        raise AudioError(Fault.UNREADABLE, "no such microphone, or it is busy or forbidden") from None
    with container:
        yield from decode_live(container)
    raise AudioError(Fault.UNREADABLE, "the microphone stopped")


def _open(source: str | _Pipe, *, protocol_whitelist: str = "none", **options: str) -> InputContainer:
    options |= _AT_ONCE | {"protocol_whitelist": protocol_whitelist}
    container = av.open(source, mode="r", container_options=options, metadata_encoding="latin-1")
    assert isinstance(container, InputContainer)
    return container


_SOURCES: dict[str, Callable[[str], Iterator[Floats]]] = {
    "stdin": lambda _: _from_file(0),
    "path": _from_file,
    "url": _from_url,
    "microphone": _from_microphone,
}


def _messages(kind: str, name: str) -> Iterator[Message]:
    try:
        samples = _SOURCES[kind](name)
        if (first := next(samples, None)) is None:
            raise AudioError(Fault.NOT_AUDIO, _NO_AUDIO)
        for block in spectrogram_blocks(chain([first], samples)):
            yield {}, [block.to_bytes()]
        yield {}, []
    except AudioError as error:
        yield {"fault": error.fault, "message": str(error)}, []
    except (av.InvalidDataError, av.EOFError):
        yield {"fault": Fault.NOT_AUDIO, "message": _NO_AUDIO}, []
    except (av.FFmpegError, OSError) as error:  # Its whole text has the address, with any password in it.
        yield {"fault": Fault.UNREADABLE, "message": f"cannot be read: {error.strerror}".lower()}, []
    except Exception as error:
        yield {"fault": Fault.DECODER_FAILED, "message": f"the decoder failed: {type(error).__name__}"}, []


def _send(messages: Iterator[Message], pipe: BinaryIO) -> None:
    for message in messages:
        pipe.writelines(frame(*message))
        pipe.flush()


if __name__ == "__main__":
    _send(_messages(*sys.argv[1:]), own_standard_output())
