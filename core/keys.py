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

_CLIP_KEYS = 3
_FURTHER_KEYS = 5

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


def clip_keys(clip: Clip) -> Floats:
    """In the usual keys and tempos."""
    return np.concatenate([_spread(one, _CLIP_KEYS) for one in clip.renditions if one.is_usual])


def further_keys(clip: Clip) -> Floats:
    return np.concatenate([_spread(one, _FURTHER_KEYS) for one in clip.renditions if not one.is_usual])


def _spread(rendition: Rendition, count: int) -> Floats:
    every = _keys(rendition.vectors, hop_frames=1)
    return every[:: _out_of_step((len(every) - 1) // (count - 1))][:count]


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
