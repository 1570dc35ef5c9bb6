"""Turn musicnn's published checkpoint into the arrays that `core.features.musicnn` runs on.

Get its wheel with `pip download --no-deps musicnn==0.1.0`. TensorFlow is not needed: a checkpoint is
raw floats and an index, which is a LevelDB table of protocol buffers.
"""

import argparse
import zipfile
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.features.musicnn import FRONT_LAYERS, MIDDLE_LAYERS
from training.material import WEIGHTS_FOLDER

_FOOTER_BYTES = 48
_NORMALISATION_EPSILON = 1e-3
_SHAPE_FIELD, _OFFSET_FIELD, _SIZE_FIELD = 2, 4, 5


def _varint(stream: BytesIO) -> int:
    number = shift = 0
    while True:
        (byte,) = stream.read(1)
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            return number


def _block(table: bytes, handle: BytesIO) -> Iterator[tuple[str, bytes]]:
    start, size = _varint(handle), _varint(handle)
    restarts = int.from_bytes(table[start + size - 4 : start + size], "little")
    stream, key = BytesIO(table[start : (end := start + size - 4 * restarts - 4)]), b""
    while start + stream.tell() < end:
        shared, fresh, value_bytes = (_varint(stream) for _ in range(3))
        key = key[:shared] + stream.read(fresh)
        yield key.decode(), stream.read(value_bytes)


def _fields(message: bytes) -> Iterator[tuple[int, Any]]:
    stream = BytesIO(message)
    while stream.tell() < len(message):
        number, kind = divmod(_varint(stream), 8)
        yield number, _varint(stream) if kind == 0 else stream.read(_varint(stream) if kind == 2 else 4)


def _variables(table: bytes, data: bytes) -> dict[str, Floats]:
    footer, variables = BytesIO(table[-_FOOTER_BYTES:]), {}
    _varint(footer), _varint(footer)  # The table's own metadata.
    for _, handle in _block(table, footer):
        for name, entry in _block(table, BytesIO(handle)):
            if name:
                fields = dict(_fields(entry))
                shape = [dict(_fields(axis))[1] for _, axis in _fields(fields[_SHAPE_FIELD])]
                floats = np.frombuffer(data, "<f4", fields[_SIZE_FIELD] // 4, fields.get(_OFFSET_FIELD, 0))
                variables[name] = floats.reshape(shape)
    return variables


def convert(wheel: Path) -> dict[str, Floats]:
    with zipfile.ZipFile(wheel) as archive:
        files = (archive.read(f"musicnn/MSD_musicnn/{name}") for name in (".index", ".data-00000-of-00001"))
        variables = _variables(*files)

    def layer(kind: str, number: int, *names: str) -> list[Floats]:
        return [variables[f"{kind}{f'_{number}' if number else ''}/{name}"] for name in names]

    arrays = {}
    for number, name in enumerate(("input", *FRONT_LAYERS, *MIDDLE_LAYERS, "pooled", "dense")):
        gamma, beta, mean, variance = layer(
            "batch_normalization", number, "gamma", "beta", "moving_mean", "moving_variance"
        )
        scale = arrays[f"{name}.scale"] = gamma / np.sqrt(variance + _NORMALISATION_EPSILON)
        arrays[f"{name}.shift"] = beta - mean * scale
    for number, name in enumerate((*FRONT_LAYERS, *MIDDLE_LAYERS)):
        kernel, arrays[f"{name}.bias"] = layer("conv2d", number, "kernel", "bias")
        arrays[f"{name}.kernel"] = kernel[:, :, 0]
    arrays["dense.kernel"], arrays["dense.bias"] = layer("dense", 0, "kernel", "bias")
    return arrays


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.musicnn", description=__doc__)
    parser.add_argument("wheel", type=Path)
    np.savez(WEIGHTS_FOLDER / "musicnn.npz", allow_pickle=False, **convert(parser.parse_args().wheel))
