"""A live source's spectrogram, from a decoder process that is started again whenever the source drops."""

import asyncio
import os
import re
from asyncio.subprocess import DEVNULL
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.errors import AudioError, Fault
from gigprint.index.decoders.pool import end_process, receive, start_process
from gigprint.index.results import Microphone

LiveSource = str | os.PathLike[str] | Microphone
"""An http or https address, "-" for standard input, the path of a file or a named pipe, or a microphone."""
OnDrop = Callable[[AudioError, float], object]
"""Called with the cause, and the seconds until the next try."""

STALL_SECONDS = 30.0
_FIRST_PAUSE_SECONDS, _LONGEST_PAUSE_SECONDS = 1.0, 30.0
_STEADY_SECONDS = 30  # A connection that brought this much has earned a quick retry.


async def live_spectrogram(source: LiveSource, on_drop: OnDrop | None) -> AsyncGenerator[Spectrogram, None]:
    """A source that never gave sound raises `AudioError`, since its name is probably wrong."""
    kind, name = _kind_and_name(source)
    can_return, was_heard, pause = kind in ("url", "microphone"), False, _FIRST_PAUSE_SECONDS
    while True:
        seconds = 0.0
        try:
            async with aclosing(_connection(kind, name, STALL_SECONDS if can_return else None)) as blocks:
                async for block in blocks:
                    was_heard, seconds = True, seconds + block.seconds
                    yield block
            return
        except AudioError as error:
            if not (can_return and was_heard):
                raise
            pause = _FIRST_PAUSE_SECONDS if seconds >= _STEADY_SECONDS else pause
            if on_drop:
                on_drop(error, pause)
        await asyncio.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)


def _kind_and_name(source: LiveSource) -> tuple[str, str]:
    if isinstance(source, Microphone):
        return "microphone", source.device
    if "\0" in (name := os.fspath(source)):
        raise AudioError(Fault.UNREADABLE, "not a possible name")
    if isinstance(source, str) and (scheme := re.match(r"([A-Za-z]\w+)://", name)):
        if scheme[1].lower() not in ("http", "https"):
            raise AudioError(Fault.UNREADABLE, "only http and https are opened. Pipe other streams in")
        return "url", scheme[0].lower() + name[scheme.end() :]
    return ("stdin", "") if source in ("-", "/dev/stdin") else ("path", name)


async def _connection(kind: str, name: str, stall_seconds: float | None) -> AsyncGenerator[Spectrogram, None]:
    # The decoder has no other way to the /dev/fd/63 of a shell's <(command).
    inherited = re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", name) if os.path.lexists(name) else None
    if inherited:
        kind = "stdin"
    stdin = int(inherited[1]) if inherited else None if kind == "stdin" else DEVNULL
    process = await start_process("live_worker", kind, name, stdin=stdin)
    try:
        while True:
            try:
                async with asyncio.timeout(stall_seconds):
                    fields, parts = await receive(process)
            except TimeoutError:
                raise AudioError(Fault.UNREADABLE, f"no sound came for {stall_seconds:g} s") from None
            except asyncio.IncompleteReadError:
                raise AudioError(Fault.DECODER_FAILED, "the decoder crashed") from None
            if fault := fields.get("fault"):
                raise AudioError(Fault(fault), fields["message"])
            if not parts:
                return
            yield Spectrogram.from_bytes(parts[0])
    finally:
        await end_process(process)
