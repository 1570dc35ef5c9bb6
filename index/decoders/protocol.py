"""What passes between a decoder's process and its parent."""

import json
import os
import struct
import sys
from typing import Any, BinaryIO

# The length of a JSON header, which gives the lengths of the binary parts that follow it.
PREFIX = struct.Struct("<Q")

Message = tuple[dict[str, Any], list[bytes]]


def frame(fields: dict[str, Any], parts: list[bytes]) -> list[bytes]:
    header = json.dumps([fields, [len(part) for part in parts]]).encode()
    return [PREFIX.pack(len(header)), header, *parts]


def own_standard_output() -> BinaryIO:
    """For a decoder. Codecs print notes on damage, which must reach neither the pipe nor the terminal."""
    pipe = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    for stream in (sys.stdout, sys.stderr):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    return pipe
