"""The decoder's own process, and the messages that it exchanges with `index.decoders`.

Codecs are C code fed with strangers' bytes. Out here, one that crashes or hangs costs one file.
"""

import gc
import json
import os
import struct
import sys
import threading
from pathlib import Path
from queue import SimpleQueue
from typing import Any, BinaryIO

from core.covariance import covariances_of
from core.errors import AudioError, Fault
from core.limits import Limits
from core.listening import listen, open_source
from index.arrays_file import dump_covariances

# The lengths of a JSON header and of two binary parts, which follow in this order.
PREFIX = struct.Struct("<QQQ")

Message = tuple[dict[str, Any], bytes, bytes]


def frame(header: dict[str, Any], first: bytes = b"", second: bytes = b"") -> list[bytes]:
    parts = [json.dumps(header).encode(), first, second]
    return [PREFIX.pack(*map(len, parts)), *parts]


def _answer(request: dict[str, Any], data: bytes) -> Message:
    try:
        with open_source(Path(request["path"]) if request["path"] else data) as file:
            spectrogram = listen(file, limits=Limits(**request["limits"]))
        covariances = dump_covariances(covariances_of(spectrogram)) if request["covariances"] else b""
    except AudioError as error:
        return {"fault": error.fault, "message": str(error)}, b"", b""
    except Exception as error:
        return {"fault": Fault.DECODER_FAILED, "message": f"the decoder failed: {error!r}"}, b"", b""
    return {}, spectrogram.to_bytes(), covariances


def _receive(requests: BinaryIO, queue: SimpleQueue[tuple[dict[str, Any], bytes]]) -> None:
    """On its own thread, so that the parent's death ends this process even in the middle of a file."""
    try:
        while len(prefix := requests.read(PREFIX.size)) == PREFIX.size:
            header, data, _ = map(requests.read, PREFIX.unpack(prefix))
            queue.put((json.loads(header), data))
    finally:
        os._exit(0)


def _serve(requests: BinaryIO, answers: BinaryIO) -> None:
    queue: SimpleQueue[tuple[dict[str, Any], bytes]] = SimpleQueue()
    threading.Thread(target=_receive, args=(requests, queue), daemon=True).start()
    gc.freeze()
    try:
        while True:
            answers.writelines(frame(*_answer(*queue.get())))
            answers.flush()
            gc.collect()  # PyAV's objects form cycles that hold megabytes, which the collector cannot see.
    finally:
        os._exit(1)  # An orderly exit would abort on the stream that the thread is reading.


if __name__ == "__main__":
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    # Codecs print notes on damaged files, which must reach neither the pipe nor the terminal.
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    _serve(sys.stdin.buffer, pipe)
