"""A convolution with few channels, for which BLAS spends more time on copying than on multiplying."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.jit import compiled, made_on_first_use

# A tile's sums fill twelve of the sixteen vector registers of AVX2.
TILE_CHANNELS, _TILE_VECTORS, _LANES = 4, 3, 8
TILE_PLACES = _TILE_VECTORS * _LANES


def convolve(source: Floats, starts: Integers, kernel: Floats, sums: Floats) -> None:
    """Add `kernel[tap].T @ source[:, starts[tap] :]` to `sums`, for every tap.

    `source` and `sums` are shaped (channels, places), and `sums` is made of whole tiles.
    """
    channels, places = sums.shape
    if (
        kernel.shape != (len(starts), len(source), channels)
        or channels % TILE_CHANNELS
        or places % TILE_PLACES
        or not 0 <= starts.min() <= starts.max() <= source.shape[1] - places
        or not all(array.flags.c_contiguous and array.dtype == np.float32 for array in (source, sums))
    ):
        raise ValueError("The arrays do not fit the convolution.")
    offsets = starts[:, np.newaxis] + source.shape[1] * np.arange(len(source), dtype=np.int64)
    weights = kernel.reshape(offsets.size, -1, TILE_CHANNELS).swapaxes(0, 1).astype(np.float32, order="C")
    _add_tiles(source, offsets.ravel(), weights, sums)


@compiled
def _add_tiles(source: Floats, offsets: Integers, weights: Floats, sums: Floats) -> None:
    places = sums.shape[1]
    for place in range(0, places, TILE_PLACES):
        for group in range(len(weights)):
            _add_tile(
                source.ctypes.data + 4 * place,
                offsets.ctypes.data,
                len(offsets),
                weights.ctypes.data + group * weights.strides[0],
                sums.ctypes.data + 4 * (group * TILE_CHANNELS * places + place),
                places,
            )


def _generate_tile(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
    """In LLVM's own vectors, because numba cannot be made to keep the sums in registers."""
    from llvmlite import ir
    from numba.core import cgutils

    source, offsets, terms, weights, sums, places = arguments
    number, whole = ir.FloatType(), ir.IntType(64)
    vector = ir.VectorType(number, _LANES)
    multiply_add = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(vector, [vector] * 3), f"llvm.fmuladd.v{_LANES}f32"
    )

    def at(address: Any, index: Any, later: int, kind: Any, size: int = 4) -> Any:
        distance = builder.mul(builder.add(index, whole(later)), whole(size))
        return builder.inttoptr(builder.add(address, distance), kind.as_pointer())

    parts = range(0, TILE_PLACES, _LANES)
    targets = [
        at(sums, builder.mul(places, whole(channel)), part, vector)
        for channel in range(TILE_CHANNELS)
        for part in parts
    ]
    totals = [cgutils.alloca_once_value(builder, builder.load(target, align=4)) for target in targets]
    with cgutils.for_range(builder, terms) as loop:
        offset = builder.load(at(offsets, loop.index, 0, whole, size=8))
        values = [builder.load(at(source, offset, part, vector), align=4) for part in parts]
        for channel in range(TILE_CHANNELS):
            weight = builder.load(at(weights, builder.mul(loop.index, whole(TILE_CHANNELS)), channel, number))
            first = builder.insert_element(vector(None), weight, whole(0))
            spread = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), _LANES)(None))
            for value, total in zip(values, totals[channel * _TILE_VECTORS :], strict=False):
                builder.store(builder.call(multiply_add, [spread, value, builder.load(total)]), total)
    for total, target in zip(totals, targets, strict=True):
        builder.store(builder.load(total), target, align=4)


@made_on_first_use
def _add_tile() -> Callable[..., None]:
    import numba

    def typed(_typing_context: Any, _a: Any, _b: Any, _c: Any, _d: Any, _e: Any, _f: Any) -> Any:
        return numba.void(*[numba.int64] * 6), _generate_tile

    add = numba.extending.intrinsic(typed)
    kernel: Callable[..., None] = numba.njit(lambda a, b, c, d, e, f: add(a, b, c, d, e, f))
    return kernel
