"""The exact scan: a clip's codes against every position of a track.

Similarity is 1 - 2 * (share of differing bits): 1 for equal codes and near 0 for unrelated ones.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gigprint.core.arrays import Codes, Floats, Integers
from gigprint.core.hashprint.encoder import BITS
from gigprint.core.jit import compiled, popcount, prefetch

CELL_FRAMES = 32
_BLOCK_FRAMES = 32 * CELL_FRAMES  # Codes and distances of one block stay in the first-level cache.
_PLACES_AHEAD, _CODES_PER_CACHE_LINE = 4, 8

# Beyond its ends a track reads as noise, so that a clip may overhang it.
_NOISE = np.random.default_rng(0).integers(0, 2**64, 4096, np.uint64)


@dataclass(frozen=True, eq=False)
class PackedQuery:
    """One clip in several keys and tempos, as the scan takes it."""

    codes: Codes  # (variants, bands, longest length)
    lengths: Integers  # (variants,)
    stride: int = 1  # Only every so many frames of the track are looked at.
    spacing: int = 1  # Of those frames, from one code of the clip to the next.


@dataclass(frozen=True, eq=False)
class Cells:
    """The best fit in each `CELL_FRAMES` positions that were tried."""

    similarity: Floats
    hypothesis: Integers
    position: Integers  # The track's frame under the clip's first; negative when it overhangs.


def scan(track: Codes, query: PackedQuery) -> Cells:
    """Slide every hypothesis along `track`, shaped (bands, frames).

    Bands combine as the root mean square of their similarities above zero, which lets those that
    survived outvote one that is all noise.
    """
    compared = np.ascontiguousarray(track[:, :: query.stride])
    similarity, hypothesis, position = _scan(compared, query.codes, query.lengths, query.spacing, _NOISE)
    return Cells(similarity, hypothesis, position * query.stride)


def similarities_at(
    codes: Codes,
    starts: Integers,
    rows: Integers,
    hypotheses: Integers,
    positions: Integers,
    query: PackedQuery,
    slack: int,
) -> Floats:
    """The best similarity within `slack` frames of each position, in tracks that lie end to end."""
    spacing = query.stride * query.spacing
    return _similarities_at(
        codes, starts, rows, hypotheses, positions, query.codes, query.lengths, spacing, slack
    )


@compiled
def _similarities_at(
    codes: Codes,
    starts: Integers,
    rows: Integers,
    hypotheses: Integers,
    positions: Integers,
    query: Codes,
    lengths: Integers,
    spacing: int,
    slack: int,
) -> Floats:
    best, bands = np.zeros(len(rows), np.float32), query.shape[1]
    for n in range(len(rows)):
        # In a large library every place misses the caches.
        later = min(n + _PLACES_AHEAD, len(rows) - 1)
        start, frames = bands * starts[rows[later]], starts[rows[later] + 1] - starts[rows[later]]
        for band in range(bands):
            for j in range(-slack, lengths[hypotheses[later]] * spacing, _CODES_PER_CACHE_LINE):
                prefetch(codes.ctypes.data + codes.itemsize * (start + band * frames + positions[later] + j))

        start, frames = bands * starts[rows[n]], starts[rows[n] + 1] - starts[rows[n]]
        hypothesis, length, most = hypotheses[n], lengths[hypotheses[n]], 0
        for position in range(positions[n] - slack, positions[n] + slack + 1):
            first, last = 0, length
            if not 0 <= position <= frames - length * spacing:
                first, last = max(0, -(position // spacing)), min(length, -((position - frames) // spacing))
            squares = 0
            for band in range(bands):
                under, distance = start + band * frames + position, 0
                for j in range(first, last):
                    # Unsigned, so that no index is checked for counting from the end.
                    distance += popcount(
                        codes[np.uint64(under + j * spacing)] ^ query[hypothesis, band, np.uint64(j)]
                    )
                squares += max(0, (last - first) * BITS // 2 - distance) ** 2
            most = max(most, squares)
        best[n] = np.sqrt(most / bands) / (length * BITS // 2)
    return best


@compiled
def self_similarities(codes: Codes, start: int, frames: int) -> Floats:
    """Of a `passage`, shaped (bands, frames, frames)."""
    similarities = np.zeros((len(codes), frames, frames), np.float32)
    first, last = max(start, 0), min(start + frames, codes.shape[1])
    for band in range(len(codes)):
        inside = codes[band, first : max(first, last)]
        for i in range(len(inside)):
            row, code = similarities[band, first - start + i, first - start :], inside[i]
            for j in range(len(inside)):
                row[j] = 1 - np.float32(np.int32(popcount(code ^ inside[j]))) * np.float32(2 / BITS)
    return similarities


@compiled
def _scan(
    track: Codes, query: Codes, lengths: Integers, spacing: int, noise: Codes
) -> tuple[Floats, Integers, Integers]:
    bands, frames = track.shape
    span = query.shape[2] * spacing
    overlap = max(1, min(span, frames) // 2)
    first, last = overlap - span, frames - overlap
    cells = (last - first) // CELL_FRAMES + 1
    squares = np.zeros(cells * CELL_FRAMES, np.float32)
    hypotheses = np.zeros(cells * CELL_FRAMES, np.int32)

    block = np.empty((bands, _BLOCK_FRAMES + span), np.uint64)
    for start in range(0, len(squares), _BLOCK_FRAMES):
        stop = min(start + _BLOCK_FRAMES, len(squares))
        for band in range(bands):
            for i in range(stop - start + span):
                frame = first + start + i
                inside = 0 <= frame < frames
                block[band, i] = track[band, frame] if inside else noise[(frame * bands + band) % len(noise)]
        _best_hypotheses(block, query, lengths, spacing, squares[start:stop], hypotheses[start:stop])

    peaks = np.arange(cells) * CELL_FRAMES
    for cell in range(cells):
        peaks[cell] += np.argmax(squares[peaks[cell] : peaks[cell] + CELL_FRAMES])
    return np.sqrt(squares[peaks] / np.float32(bands)), hypotheses[peaks].astype(np.int64), first + peaks


@compiled
def _best_hypotheses(
    block: Codes,
    query: Codes,
    lengths: Integers,
    spacing: int,
    best: Floats,
    best_hypothesis: NDArray[np.int32],
) -> None:
    distances = np.empty(len(best), np.int64)
    squares = np.empty(len(best), np.float32)
    for hypothesis in range(len(query)):
        chance = lengths[hypothesis] * BITS // 2
        scale = np.float32(1 / chance)
        squares[:] = 0
        for band in range(len(block)):
            _distances(block[band], query[hypothesis, band, : lengths[hypothesis]], spacing, distances)
            for i in range(len(best)):
                similarity = np.float32(np.int32(max(0, chance - distances[i]))) * scale
                squares[i] += similarity * similarity
        for i in range(len(best)):
            if squares[i] > best[i]:
                best[i], best_hypothesis[i] = squares[i], hypothesis


@compiled
def _distances(track: Codes, query: Codes, spacing: int, distances: Integers) -> None:
    """The inner loop runs over positions, so it vectorises; four codes a pass spare the stores."""
    distances[:] = 0
    whole = len(query) - len(query) % 4
    for j in range(0, whole, 4):
        a, b, c, d = query[j], query[j + 1], query[j + 2], query[j + 3]
        under_a, under_b = track[j * spacing :], track[(j + 1) * spacing :]
        under_c, under_d = track[(j + 2) * spacing :], track[(j + 3) * spacing :]
        for i in range(len(distances)):
            distances[i] += (
                popcount(under_a[i] ^ a)
                + popcount(under_b[i] ^ b)
                + popcount(under_c[i] ^ c)
                + popcount(under_d[i] ^ d)
            )
    for j in range(whole, len(query)):
        code, under = query[j], track[j * spacing :]
        for i in range(len(distances)):
            distances[i] += popcount(under[i] ^ code)
