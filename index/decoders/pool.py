"""A bounded pool of decoder processes, started as they are needed.

Not `multiprocessing`: its pools cannot end one stuck job, fail every job when one process dies,
and import the caller's script a second time.
"""

import asyncio
import json
import os
import stat
import sys
from asyncio.subprocess import PIPE, Process
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.audio.embedded import Embedded
from gigprint.core.audio.overview import Overview
from gigprint.core.audio.quality import Quality
from gigprint.core.dsp.envelopes import Envelopes
from gigprint.core.dsp.patches import PATCH_SAMPLES
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import Limits
from gigprint.index.decoders import protocol
from gigprint.index.errors import LibraryError
from gigprint.index.npz import load_notes, load_overview

Source = str | os.PathLike[str] | bytes | Sound

TAG_SECONDS = 60.0  # Reading them takes milliseconds, but a disk or this process may have to start first.

# The pool fills the cores already.
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")


class Decoders:
    def __init__(self, size: int) -> None:
        self._turns = asyncio.Semaphore(size)
        self._idle: list[Process] = []

    async def clip(self, source: Path | bytes, limits: Limits) -> Sound:
        _, (spectrogram, envelopes, samples, opening) = await self._ask("clip", source, limits)
        patches = np.frombuffer(samples, "<f4").reshape(-1, PATCH_SAMPLES)
        return Sound(
            Spectrogram.from_bytes(spectrogram),
            Envelopes.from_bytes(envelopes),
            patches,
            np.frombuffer(opening, "<f4"),
        )

    async def any_sound(self, source: Path | bytes, limits: Limits) -> Sound:
        """Even silence or a fraction of a second, and without patches."""
        _, (spectrogram, envelopes) = await self._ask("any_sound", source, limits)
        return Sound(Spectrogram.from_bytes(spectrogram), Envelopes.from_bytes(envelopes))

    async def track(self, path: Path, limits: Limits) -> tuple[Sound, Floats]:
        """With the feature vector, which only a library needs."""
        _, parts = await self._ask("track", path, limits)
        return _track(*parts)

    async def songs(
        self, path: Path, starts: list[float], limits: Limits
    ) -> list[tuple[Sound, Floats] | None]:
        """As `track`, from each start that the file reaches. None is silence."""
        fields, parts = await self._ask("songs", path, limits, starts=starts)
        sounds = map(_track, parts[::3], parts[1::3], parts[2::3])
        return [next(sounds) if is_heard else None for is_heard in fields["heard"]]

    async def tune(self, path: Path, limits: Limits) -> Floats | None:
        """The notes of a MIDI file's melody. None for any other file."""
        _, parts = await self._ask("tune", path, limits)
        return load_notes(parts[0]) if parts else None

    async def tags(self, path: Path, limits: Limits) -> Embedded:
        brief = replace(limits, max_decoding_seconds=min(limits.max_decoding_seconds, TAG_SECONDS))
        fields, _ = await self._ask("tags", path, brief)
        return Embedded.from_json(fields)

    async def features(self, source: Path | bytes, limits: Limits) -> dict[str, float]:
        values, _ = await self._ask("features", source, limits)
        return values

    async def quality(self, path: Path, limits: Limits) -> Quality:
        fields, _ = await self._ask("quality", path, limits)
        return Quality(**fields)

    async def overview(self, source: Path | bytes, limits: Limits) -> Overview:
        _, (arrays,) = await self._ask("overview", source, limits)
        return load_overview(arrays)

    async def aclose(self) -> None:
        while self._idle:
            await end_process(self._idle.pop())

    async def _ask(
        self, job: str, source: Path | bytes, limits: Limits, **arguments: object
    ) -> protocol.Message:
        data = source if isinstance(source, bytes) else b""
        path = None if isinstance(source, bytes) else await asyncio.to_thread(_for_another_process, source)
        request = protocol.frame(
            {"job": job, "path": path, "limits": asdict(limits), "arguments": arguments}, [data]
        )
        async with self._turns:
            process = await self._take()
            try:
                answer = await _exchange(process, request, limits.max_decoding_seconds)
            except BaseException:
                await end_process(process)
                raise
            self._idle.append(process)
        if fault := answer[0].get("fault"):
            raise AudioError(Fault(fault), answer[0]["message"])
        return answer

    async def _take(self) -> Process:
        while self._idle:
            if (process := self._idle.pop()).returncode is None:
                return process
        return await start_process("worker", stdin=PIPE)


def _track(spectrogram: bytes, envelopes: bytes, features: bytes) -> tuple[Sound, Floats]:
    sound = Sound(Spectrogram.from_bytes(spectrogram), Envelopes.from_bytes(envelopes))
    return sound, np.frombuffer(features, "<f4")


async def start_process(module: str, *arguments: str, stdin: int | None) -> Process:
    try:
        # -P keeps the working folder, which may hold anything, off the import path.
        return await asyncio.create_subprocess_exec(
            *(sys.executable, "-P", "-m", f"gigprint.index.decoders.{module}", *arguments),
            stdin=stdin,
            stdout=PIPE,
            env=os.environ | _ONE_THREAD,
            limit=1 << 22,
            start_new_session=True,  # Ctrl-C is the parent's to handle.
        )
    except OSError as error:
        raise LibraryError(f"Cannot start a decoder process: {error.strerror}.") from error


async def receive(process: Process) -> protocol.Message:
    assert process.stdout
    prefix = await process.stdout.readexactly(protocol.PREFIX.size)
    fields, lengths = json.loads(await process.stdout.readexactly(*protocol.PREFIX.unpack(prefix)))
    return fields, [await process.stdout.readexactly(length) for length in lengths]


def _for_another_process(path: Path) -> str:
    """Names such as /dev/stdin and /dev/fd/63 would mean something else to the decoder."""
    try:
        mode = path.stat().st_mode
    except OSError as error:
        raise AudioError.unreadable(error) from error
    except ValueError as error:
        raise AudioError(Fault.UNREADABLE, "not a possible file name") from error
    if stat.S_ISFIFO(mode):
        raise AudioError(Fault.UNREADABLE, "a pipe, not a file")
    return os.path.realpath(path)


async def _exchange(process: Process, request: list[bytes], timeout_seconds: float) -> protocol.Message:
    assert process.stdin
    try:
        async with asyncio.timeout(timeout_seconds):
            process.stdin.writelines(request)
            await process.stdin.drain()
            return await receive(process)
    except TimeoutError:
        raise AudioError(Fault.DECODER_FAILED, f"decoding took longer than {timeout_seconds:g} s") from None
    except (asyncio.IncompleteReadError, ConnectionError):
        raise AudioError(Fault.DECODER_FAILED, "the decoder crashed on this file") from None


async def end_process(process: Process) -> None:
    with suppress(ProcessLookupError):
        process.kill()
    await process.communicate()
