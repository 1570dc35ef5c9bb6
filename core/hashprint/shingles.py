"""Shingles for the shortlist's index: a few seconds of the performance view in 128 numbers.

A single hashprint says too little to find a song by. A shingle is the leading components of
several in a row (Casey and Slaney call such a stack a shingle).
"""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.dsp.smoothing import mean_over_frames
from gigprint.core.hashprint.encoder import BITS, Hashprints, unpack
from gigprint.core.hashprint.hamming import PackedQuery
from gigprint.core.hashprint.query import PerformanceQuery
from gigprint.core.hashprint.views import PERFORMANCE
from gigprint.core.weights import weights

SHINGLE_SIZE = 128
LEARNED_AXES = 11  # Of each context's numbers, so many come from the network's code. More lose noisy clips.
SMOOTHING_FRAMES = 5
TRACK_HOP_FRAMES = 5  # About one shingle a second.

_CONTEXTS = 4
_CONTEXT_HOP_FRAMES = 7
_SPAN_FRAMES = (_CONTEXTS - 1) * _CONTEXT_HOP_FRAMES

_MOST_SHINGLES_OF_A_CLIP = 9  # For each hypothesis.
_LEAST_CLIP_HOP_FRAMES = 6
_STEADY_SHARE_REMOVED = 0.3  # What never changes in a clip is near too many tracks.

_LEAST_PROBES = 15
_MOST_FRAMES_PER_PROBE = 50


class Probes(NamedTuple):
    """Shingles to look up."""

    shingles: Floats
    hypotheses: Integers  # Which version of the sound each is from.
    frames: Integers  # Where in that version it begins.


def track_shingles(track: Hashprints) -> Floats:
    """Shingle `n` begins at frame `n * TRACK_HOP_FRAMES`."""
    leading = _leading(unpack(track.performance))
    return _shingles(leading, np.arange(0, max(1, len(leading) - _SPAN_FRAMES), TRACK_HOP_FRAMES))


def shingle_counts(frames: Integers) -> Integers:
    counts: Integers = -(-np.maximum(1, frames - _SPAN_FRAMES) // TRACK_HOP_FRAMES)
    return counts


def clip_probes(query: PerformanceQuery, hypotheses: Sequence[int]) -> Probes:
    probes = []
    for _, same_tempo in groupby(hypotheses, key=lambda number: query.hypotheses[number].tempo):
        numbers = np.array(list(same_tempo))
        leading = _leading(np.stack([query.hypotheses[number].vectors for number in numbers], axis=2))
        leading -= _STEADY_SHARE_REMOVED * leading.mean(axis=0)
        room = max(0, len(leading) - 1 - _SPAN_FRAMES)
        hop = max(_LEAST_CLIP_HOP_FRAMES, -(-room // (_MOST_SHINGLES_OF_A_CLIP - 1)))
        hop += hop % TRACK_HOP_FRAMES == 0  # Or all would fall equally far from a track's shingles.
        starts = np.arange(room % hop // 2, room + 1, hop)
        probes.append(
            (_shingles(leading, starts), np.tile(numbers, len(starts)), starts.repeat(len(numbers)))
        )
    return Probes(*map(np.concatenate, zip(*probes, strict=True)))


def track_probes(track: Hashprints) -> tuple[Probes, PackedQuery]:
    """A few from all over a track's sound, enough to find its copies by. Each is a version of its own."""
    frames = track.performance.shape[1]
    starts = np.arange(max(1, frames - _SPAN_FRAMES))
    middles = (starts + _SPAN_FRAMES // 2) * PERFORMANCE.hop_frames
    heard = starts[track.activity.take(middles, mode="clip") > 0]
    starts = heard if len(heard) else starts
    starts = starts[:: _out_of_step(min(len(starts) // _LEAST_PROBES, _MOST_FRAMES_PER_PROBE))]
    spans = starts[:, np.newaxis] + np.arange(length := min(frames, _SPAN_FRAMES))
    codes = PackedQuery(track.performance[:, spans].swapaxes(0, 1).copy(), np.full(len(starts), length))
    shingles = _shingles(_leading(unpack(track.performance)), starts)
    return Probes(shingles, np.arange(len(starts)), np.zeros_like(starts)), codes


def _out_of_step(frames: int) -> int:
    """Steps of 2 modulo 5 fall on different phases of a track's shingles, so some land close."""
    return max(0, frames - 2) // TRACK_HOP_FRAMES * TRACK_HOP_FRAMES + 2


def _leading(vectors: Floats) -> Floats:
    """From (codes, frames, BITS), or from (codes, frames, versions, BITS), to (frames, versions, numbers)."""
    linear, learned = vectors.reshape(len(vectors), -1, BITS)
    # The linear code's bits are in order of importance already.
    parts = [
        linear[:, : SHINGLE_SIZE // _CONTEXTS - LEARNED_AXES],
        learned @ weights("hashprints")["shingle_axes"],
    ]
    return np.hstack(parts).reshape(vectors.shape[1], -1, SHINGLE_SIZE // _CONTEXTS)


def _shingles(leading: Floats, starts: Integers) -> Floats:
    """Each start's in every version. They are of unit length, or zero for silence."""
    smooth = mean_over_frames(leading.reshape(len(leading), -1), SMOOTHING_FRAMES).reshape(leading.shape)
    frames = starts[:, np.newaxis] + np.arange(0, _SPAN_FRAMES + 1, _CONTEXT_HOP_FRAMES)
    stacked = smooth.take(frames, axis=0, mode="clip")
    stacked[frames >= len(smooth)] = 0
    shingles: Floats = stacked.swapaxes(1, 2).reshape(-1, SHINGLE_SIZE)
    shingles /= np.sqrt(np.vecdot(shingles, shingles))[:, np.newaxis] + np.float32(1e-9)
    return shingles
