"""Keys for the shortlist's graph: a few seconds of the performance view in 128 numbers.

A single hashprint says too little to find a song by. A key is the leading bits of several
contexts in a row; the filters are principal components already, so it needs no fitting of its own.
"""

import numpy as np
import scipy

from core.arrays import Floats, Integers
from core.clip import Clip, Rendition
from core.hashprints import Hashprints, unpack
from core.views import PERFORMANCE

KEY_SIZE = 128

_CONTEXTS = 4
_CONTEXT_HOP_FRAMES = 7
_SPAN_FRAMES = (_CONTEXTS - 1) * _CONTEXT_HOP_FRAMES
_SMOOTHING_FRAMES = 5
_TRACK_HOP_FRAMES = 5  # About one key a second.

_FIRST_KEYS = 3
_THOROUGH_KEYS = 8
_STEADY_SHARE_REMOVED = 0.7  # What never changes in a clip is near too many tracks.

_LEAST_PROBES = 15
_MOST_FRAMES_PER_PROBE = 50


def track_keys(track: Hashprints) -> Floats:
    return _keys(unpack(track.performance[0]), hop_frames=_TRACK_HOP_FRAMES)


def key_count(track: Hashprints) -> int:
    return len(_starts(track.performance.shape[1], _TRACK_HOP_FRAMES))


def probe_keys(track: Hashprints) -> Floats:
    """A few keys from all over a track's sound, enough to find its copies by."""
    keys = _keys(unpack(track.performance[0]), hop_frames=1)
    middles = np.arange(len(keys)) + _CONTEXTS // 2 * _CONTEXT_HOP_FRAMES
    heard = keys[track.activity.take(middles * PERFORMANCE.hop_frames, mode="clip") > 0]
    keys = heard if len(heard) else keys
    return keys[:: _out_of_step(min(len(keys) // _LEAST_PROBES, _MOST_FRAMES_PER_PROBE))]


def first_keys(clip: Clip) -> Floats:
    """A few for each of the usual renditions, shaped (renditions, keys, `KEY_SIZE`)."""
    return np.array([_spread(one, _FIRST_KEYS) for one in clip.renditions if one.is_usual])


def thorough_keys(clip: Clip) -> Floats:
    return np.array([_spread(one, _THOROUGH_KEYS) for one in clip.renditions])


def _spread(rendition: Rendition, count: int) -> Floats:
    every = _keys(rendition.vectors - _STEADY_SHARE_REMOVED * rendition.vectors.mean(axis=0), hop_frames=1)
    step = max(1, (len(every) - 1) // (count - 1))
    step -= step % _TRACK_HOP_FRAMES == 0  # Or all would fall equally far from a track's keys.
    first = max(0, len(every) - 1 - step * (count - 1)) // 2
    return every.take(first + step * np.arange(count), axis=0, mode="clip")


def _out_of_step(frames: int) -> int:
    """Steps of 2 modulo 5 fall on different phases of a track's keys, so some land close."""
    return max(0, frames - 2) // _TRACK_HOP_FRAMES * _TRACK_HOP_FRAMES + 2


def _starts(frames: int, hop_frames: int) -> Integers:
    return np.arange(0, max(1, frames - _SPAN_FRAMES), hop_frames)


def _keys(vectors: Floats, *, hop_frames: int) -> Floats:
    smooth = scipy.ndimage.uniform_filter1d(vectors[:, : KEY_SIZE // _CONTEXTS], _SMOOTHING_FRAMES, axis=0)
    if len(smooth) <= _SPAN_FRAMES:
        smooth = np.pad(smooth, ((0, _SPAN_FRAMES + 1 - len(smooth)), (0, 0)))
    starts = _starts(len(smooth), hop_frames)[:, np.newaxis]
    keys: Floats = smooth[starts + _CONTEXT_HOP_FRAMES * np.arange(_CONTEXTS)].reshape(-1, KEY_SIZE)
    return keys
