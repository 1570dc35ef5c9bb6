"""The matched filter of `peaks`, cut down until it passes over a track in microseconds.

Frames are pooled in pairs, and a block of three seconds keeps only its strongest peaks, without weights.
A peak is stored as the place in the clip's table at which its part of the correlation begins.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gigprint.core.arrays import Floats, Integers, Peaks
from gigprint.core.dsp.spectrogram import BINS
from gigprint.core.hashprint.peaks import bins_and_weights
from gigprint.core.jit import compiled, made_on_first_use

PEAKS_PER_BLOCK = 32
STEP_FRAMES = 2
_BLOCK_STEPS = 16
BLOCK_FRAMES = _BLOCK_STEPS * STEP_FRAMES
_BLOCKS_PER_PLACE = 32  # A track gives its best place in every 95 seconds.
_BYTE_SCALE = 1.5  # A block's sum then saturates only far beyond chance.

_WINDOW_BYTES = 64
_CLIP_STEPS = _WINDOW_BYTES - _BLOCK_STEPS + 1
_ROW_BYTES = _WINDOW_BYTES + _BLOCK_STEPS
_NO_PEAK = BINS * _ROW_BYTES


def coarse_peaks(peaks: Peaks) -> Peaks:
    """Shaped (blocks, `PEAKS_PER_BLOCK`)."""
    return _strongest_by_block(*bins_and_weights(peaks))


class CoarseFilter:
    """The middle nine seconds of a clip's `partial_map`."""

    def __init__(self, partials: Floats) -> None:
        frames = partials.shape[1]
        steps = min(_CLIP_STEPS, frames // STEP_FRAMES)
        self._lead = (frames - steps * STEP_FRAMES) // 2
        middle = partials[:, frames - self._lead - steps * STEP_FRAMES : frames - self._lead]
        # Room for any 16-bit start, so that not even a damaged file can lead outside.
        self._table = np.zeros(2**16 + _WINDOW_BYTES, np.int8)
        rows = self._table[:_NO_PEAK].reshape(BINS, _ROW_BYTES)
        pooled = _BYTE_SCALE * (middle[:, ::STEP_FRAMES] + middle[:, 1::STEP_FRAMES])
        rows[:, _WINDOW_BYTES - steps : _WINDOW_BYTES] = np.rint(pooled).clip(-127, 127)

    def scan(self, coarse: Peaks, block_starts: Integers) -> tuple[Integers, Integers, Integers]:
        """Slide it along many tracks that lie end to end.

        For each place it gives the track's number, the track's frame under the clip's first, and a score.
        """
        tracks, positions, scores = _best_places(coarse, block_starts, self._table)
        return tracks, positions * STEP_FRAMES - self._lead, scores


@compiled
def _strongest_by_block(bins: Integers, weights: Floats) -> Peaks:
    coarse = np.full((-(-len(bins) // BLOCK_FRAMES), PEAKS_PER_BLOCK), _NO_PEAK, np.uint16)
    pooled = np.zeros(_NO_PEAK, np.float32)
    for block in range(len(coarse)):
        starts = []
        for frame in range(block * BLOCK_FRAMES, min((block + 1) * BLOCK_FRAMES, len(bins))):
            for n in range(bins.shape[1]):
                start = bins[frame, n] * _ROW_BYTES + _BLOCK_STEPS - 1 - frame % BLOCK_FRAMES // STEP_FRAMES
                if weights[frame, n] > 0 and pooled[start] == 0:
                    starts.append(start)
                pooled[start] += weights[frame, n]
        for n in range(min(PEAKS_PER_BLOCK, len(starts))):
            strongest = starts[0]
            for start in starts:
                if pooled[start] > pooled[strongest]:
                    strongest = start
            coarse[block, n], pooled[strongest] = strongest, 0
        for start in starts:
            pooled[start] = 0
    return coarse


@compiled
def _best_places(
    coarse: Peaks, block_starts: Integers, table: NDArray[np.int8]
) -> tuple[Integers, Integers, Integers]:
    places = np.empty((3, len(block_starts) + block_starts[-1] // _BLOCKS_PER_PLACE), np.int64)
    whole, overlap, count = _BLOCKS_PER_PLACE * _BLOCK_STEPS, _CLIP_STEPS - 1, 0
    sums = np.zeros(whole + overlap, np.int16)
    for track in range(len(block_starts) - 1):
        first, last = block_starts[track], block_starts[track + 1]
        sums[whole:] = 0
        for start in range(first, last, _BLOCKS_PER_PLACE):
            for n in range(overlap):
                sums[n] = sums[whole + n]
            sums[overlap:] = 0
            for block in range(start, min(start + _BLOCKS_PER_PLACE, last)):
                _add_windows(table, coarse, block * PEAKS_PER_BLOCK, sums, (block - start) * _BLOCK_STEPS)
            # With its position in the low bits, the best sum is a plain maximum, which vectorises.
            best = np.int32(0)
            for n in range(whole if start + _BLOCKS_PER_PLACE < last else whole + overlap):
                best = max(best, np.int32(sums[n] << 10 | n))
            places[0, count], places[2, count] = track, best >> 10
            places[1, count] = (start - first) * _BLOCK_STEPS + (best & 1023) - overlap
            count += 1
    return places[0, :count], places[1, :count], places[2, :count]


@made_on_first_use
def _add_windows() -> Callable[..., None]:
    """Sum the windows of signed bytes in `table` that begin at `starts[first:]`, and add that to `sums[at:]`.

    Written as vectors, the saturating total stays in registers, which a loop's would not.
    """
    import numba
    from llvmlite import ir

    def typed(_typing_context: Any, table: Any, starts: Any, first: Any, sums: Any, at: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            narrow, wide = (ir.VectorType(ir.IntType(bits), _WINDOW_BYTES) for bits in (8, 16))
            name = f"llvm.sadd.sat.v{_WINDOW_BYTES}i8"
            add = numba.core.cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(narrow, [narrow, narrow]), name
            )

            def address(array: int, index: Any) -> Any:
                data = context.make_array(signature.args[array])(context, builder, arguments[array]).data
                return builder.gep(data, [index])

            total, index = ir.Constant(narrow, None), arguments[2]
            for number in range(PEAKS_PER_BLOCK):
                start = builder.zext(
                    builder.load(address(1, builder.add(index, index.type(number)))), index.type
                )
                window = builder.load(builder.bitcast(address(0, start), narrow.as_pointer()), align=1)
                total = builder.call(add, [total, window])
            target = builder.bitcast(address(3, arguments[4]), wide.as_pointer())
            builder.store(
                builder.add(builder.load(target, align=2), builder.sext(total, wide)), target, align=2
            )

        return numba.void(table, starts, first, sums, at), generate

    add = numba.extending.intrinsic(typed)
    kernel: Callable[..., None] = numba.njit(lambda a, b, c, d, e: add(a, b, c, d, e))
    return kernel
