"""What passes between `index.decoders.pool` and the processes of `index.decoders.worker`."""

import json
import struct
from typing import Any

# The length of a JSON header, which gives the lengths of the binary parts that follow it.
PREFIX = struct.Struct("<Q")

Message = tuple[dict[str, Any], list[bytes]]


def frame(fields: dict[str, Any], parts: list[bytes]) -> list[bytes]:
    header = json.dumps([fields, [len(part) for part in parts]]).encode()
    return [PREFIX.pack(len(header)), header, *parts]
