"""Shingles for the shortlist's graph: a few seconds of the performance view in 128 numbers.

A single hashprint says too little to find a song by. A shingle is the leading components of
several in a row (Casey and Slaney call such a stack a shingle).
"""

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Integers
from gigprint.core.hashprint.encoder import Hashprints, unpack
from gigprint.core.hashprint.query import Hypothesis, Query
from gigprint.core.hashprint.views import PERFORMANCE
from gigprint.core.weights import weights

SHINGLE_SIZE = 128
LEARNED_AXES = 8  # Of each context's numbers, so many come from the network's code. More lose noisy clips.
SMOOTHING_FRAMES = 5

_CONTEXTS = 4
_CONTEXT_HOP_FRAMES = 7
_SPAN_FRAMES = (_CONTEXTS - 1) * _CONTEXT_HOP_FRAMES
_TRACK_HOP_FRAMES = 5  # About one shingle a second.

_FIRST_SHINGLES = 3
_THOROUGH_SHINGLES = 8
_STEADY_SHARE_REMOVED = 0.7  # What never changes in a clip is near too many tracks.

_LEAST_PROBES = 15
_MOST_FRAMES_PER_PROBE = 50


def track_shingles(track: Hashprints) -> Floats:
    return _shingles(unpack(track.performance), hop_frames=_TRACK_HOP_FRAMES)


def shingle_count(track: Hashprints) -> int:
    return len(_starts(track.performance.shape[1], _TRACK_HOP_FRAMES))


def probe_shingles(track: Hashprints) -> Floats:
    """A few shingles from all over a track's sound, enough to find its copies by."""
    shingles = _shingles(unpack(track.performance), hop_frames=1)
    middles = np.arange(len(shingles)) + _CONTEXTS // 2 * _CONTEXT_HOP_FRAMES
    heard = shingles[track.activity.take(middles * PERFORMANCE.hop_frames, mode="clip") > 0]
    shingles = heard if len(heard) else shingles
    return shingles[:: _out_of_step(min(len(shingles) // _LEAST_PROBES, _MOST_FRAMES_PER_PROBE))]


def first_shingles(query: Query) -> Floats:
    """A few for each of the usual hypotheses, shaped (hypotheses, shingles, `SHINGLE_SIZE`)."""
    return np.array([_evenly_spaced(one, _FIRST_SHINGLES) for one in query.hypotheses if one.is_usual])


def thorough_shingles(query: Query) -> Floats:
    return np.array([_evenly_spaced(one, _THOROUGH_SHINGLES) for one in query.hypotheses])


def _evenly_spaced(hypothesis: Hypothesis, count: int) -> Floats:
    every = _shingles(
        hypothesis.vectors - _STEADY_SHARE_REMOVED * hypothesis.vectors.mean(axis=1, keepdims=True),
        hop_frames=1,
    )
    step = max(1, (len(every) - 1) // (count - 1))
    step -= step % _TRACK_HOP_FRAMES == 0  # Or all would fall equally far from a track's shingles.
    first = max(0, len(every) - 1 - step * (count - 1)) // 2
    return every.take(first + step * np.arange(count), axis=0, mode="clip")


def _out_of_step(frames: int) -> int:
    """Steps of 2 modulo 5 fall on different phases of a track's shingles, so some land close."""
    return max(0, frames - 2) // _TRACK_HOP_FRAMES * _TRACK_HOP_FRAMES + 2


def _starts(frames: int, hop_frames: int) -> Integers:
    return np.arange(0, max(1, frames - _SPAN_FRAMES), hop_frames)


def _shingles(vectors: Floats, *, hop_frames: int) -> Floats:
    linear, learned = vectors  # The linear code's bits are in order of importance already.
    leading = [
        linear[:, : SHINGLE_SIZE // _CONTEXTS - LEARNED_AXES],
        learned @ weights("hashprints")["shingle_axes"],
    ]
    smooth = scipy.ndimage.uniform_filter1d(np.hstack(leading), SMOOTHING_FRAMES, axis=0)
    if len(smooth) <= _SPAN_FRAMES:
        smooth = np.pad(smooth, ((0, _SPAN_FRAMES + 1 - len(smooth)), (0, 0)))
    starts = _starts(len(smooth), hop_frames)[:, np.newaxis]
    shingles: Floats = smooth[starts + _CONTEXT_HOP_FRAMES * np.arange(_CONTEXTS)].reshape(-1, SHINGLE_SIZE)
    return shingles
