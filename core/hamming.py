"""The exact scan: a clip's codes against every position of a track.

Similarity is 1 - 2 * (share of differing bits): 1 for equal codes and near 0 for unrelated ones.
"""

from dataclasses import dataclass

import numpy as np

from core.arrays import Codes, Floats, Integers
from core.compiling import compiled, popcount
from core.hashprints import BITS

CELL_FRAMES = 64
_BLOCK_FRAMES = 16 * CELL_FRAMES  # Codes and distances of one block stay in the first-level cache.

# Beyond its ends a track reads as noise, so that a clip may overhang it.
_NOISE = np.random.default_rng(0).integers(0, 2**64, 4096, np.uint64)


@dataclass(frozen=True, eq=False)
class Variants:
    """One clip in several keys and tempos, as the scan takes it."""

    codes: Codes  # (variants, bands, longest length)
    lengths: Integers  # (variants,)
    stride: int = 1  # Frames of the track from one of these codes to the next.


@dataclass(frozen=True, eq=False)
class Cells:
    """The best fit in each `CELL_FRAMES` positions of a track."""

    similarity: Floats
    variant: Integers
    position: Integers  # The track's frame under the clip's first; negative when it overhangs.


def scan(track: Codes, clip: Variants) -> Cells:
    """Slide every variant along `track`, shaped (bands, frames)."""
    return Cells(*_scan(track, clip.codes, clip.lengths, clip.stride, _NOISE))


@compiled
def _scan(
    track: Codes, clip: Codes, lengths: Integers, stride: int, noise: Codes
) -> tuple[Floats, Integers, Integers]:
    bands, frames = track.shape
    span = clip.shape[2] * stride
    overlap = max(1, min(span, frames) // 2)
    first, last = overlap - span, frames - overlap
    cells = (last - first) // CELL_FRAMES + 1
    best = np.full(cells, -1, np.float32)
    best_variant = np.zeros(cells, np.int64)
    best_position = np.zeros(cells, np.int64)

    block = np.empty((bands, _BLOCK_FRAMES + span), np.uint64)
    distances = np.empty(_BLOCK_FRAMES, np.int64)
    energy = np.empty(_BLOCK_FRAMES, np.int64)
    for first_cell in range(0, cells, _BLOCK_FRAMES // CELL_FRAMES):
        start = first + first_cell * CELL_FRAMES
        width = min(_BLOCK_FRAMES, (cells - first_cell) * CELL_FRAMES)
        for band in range(bands):
            for i in range(width + span):
                inside = 0 <= start + i < frames
                block[band, i] = track[band, start + i] if inside else noise[(i * bands + band) % len(noise)]

        for variant in range(len(clip)):
            chance = lengths[variant] * BITS // 2
            energy[:width] = 0
            for band in range(bands):
                _distances(block[band], clip[variant, band, : lengths[variant]], stride, distances[:width])
                # Squares let the bands that survived outvote one that is all noise.
                for i in range(width):
                    surplus = max(0, chance - distances[i])
                    energy[i] += surplus * surplus

            for cell in range(width // CELL_FRAMES):
                energies = energy[cell * CELL_FRAMES : (cell + 1) * CELL_FRAMES]
                peak = 0
                for i in range(CELL_FRAMES):
                    peak = max(peak, energies[i])
                similarity = np.sqrt(peak / bands) / chance
                if similarity > best[first_cell + cell]:
                    best[first_cell + cell] = similarity
                    best_variant[first_cell + cell] = variant
                    best_position[first_cell + cell] = start + cell * CELL_FRAMES + np.argmax(energies)
    return best, best_variant, best_position


@compiled
def _distances(track: Codes, clip: Codes, stride: int, distances: Integers) -> None:
    """The inner loop runs over positions, so it vectorises; four codes a pass spare the stores."""
    distances[:] = 0
    whole = len(clip) - len(clip) % 4
    for j in range(0, whole, 4):
        a, b, c, d = clip[j], clip[j + 1], clip[j + 2], clip[j + 3]
        under_a, under_b = track[j * stride :], track[(j + 1) * stride :]
        under_c, under_d = track[(j + 2) * stride :], track[(j + 3) * stride :]
        for i in range(len(distances)):
            distances[i] += (
                popcount(under_a[i] ^ a)
                + popcount(under_b[i] ^ b)
                + popcount(under_c[i] ^ c)
                + popcount(under_d[i] ^ d)
            )
    for j in range(whole, len(clip)):
        code, under = clip[j], track[j * stride :]
        for i in range(len(distances)):
            distances[i] += popcount(under[i] ^ code)
