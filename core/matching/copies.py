"""Whether two tracks are one recording, and how they line up.

The recording view ignores codec, gain and equalisation but not a single note played otherwise, so
copies agree frame by frame, and another take does not.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from gigprint.core.activity.detector import Activity
from gigprint.core.arrays import Codes, Floats, Mask
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.hashprint.encoder import BITS, Hashprints
from gigprint.core.hashprint.hamming import PackedQuery, scan

SLACK_SECONDS = 2.0  # Less sound than this, missing or extra, is a rough cut or the end of a fade.

_ROUNDED_SHARE = 0.001
_AGREEING = 0.5  # A copy at 24 kbit/s stays above this, and a mix without its singer dips below.
_PRECHECK_FRAMES = 48
_PRECHECK_SIMILARITY = 0.3
_PROBE_FRAMES = 2048
_SMOOTHING_FRAMES = 21
_DRIFT_SHARE = 0.002  # Two transfers of a tape or a record never run at quite the same speed.
_MOST_DRIFT_FRAMES = 12

_LEAST_SHARED_SHARE = 0.75
_MOST_DIFFERING_SHARE = 0.05
_LEAST_EXCERPT_SECONDS = 10  # A shorter passage inside a longer track is a sample or a jingle.
_LONGEST_PREVIEW_SECONDS = 40
_LONGEST_SONG_SECONDS = 600
_LEAST_ALBUM_RATIO = 1.8  # An album holds at least about two songs.


@dataclass(frozen=True)
class Overlap:
    """How `other` lies against `one`. Silence counts for nothing."""

    offset_seconds: float  # Where in `one` the other begins; negative when it begins earlier.
    shared_seconds: float
    only_in_one_seconds: float
    only_in_other_seconds: float
    differing_seconds: float  # Where both have sound, but not the same: damage, a bleep or an edit.
    is_copy: bool

    @property
    def one_has_more(self) -> bool:
        return self.only_in_one_seconds + self.differing_seconds > SLACK_SECONDS

    @property
    def other_has_more(self) -> bool:
        return self.only_in_other_seconds + self.differing_seconds > SLACK_SECONDS


def copy_of(one: Hashprints, other: Hashprints) -> Overlap | None:
    """The overlap, if they are copies. A short scan rejects most other pairs in 0.1 ms."""
    if _best_lag(one, other, _PRECHECK_FRAMES)[1] < _PRECHECK_SIMILARITY:
        return None
    overlap = line_up(one, other)
    return overlap if overlap.is_copy else None


def distinct(ranked: Iterable[int], tracks: Mapping[int, Hashprints], *, most: int) -> dict[int, list[int]]:
    """The first `most` tracks that are no copy of one before them, each with the copies met on the way."""
    found: dict[int, list[int]] = {}
    for track_id in ranked:
        track = tracks[track_id]
        peers = (
            kept
            for kept in found
            if not (is_song_beside_album(tracks[kept], track) or is_song_beside_album(track, tracks[kept]))
        )
        original = next((kept for kept in peers if copy_of(tracks[kept], track)), None)
        if original is not None:
            found[original].append(track_id)
        elif len(found) < most:
            found[track_id] = []
        else:
            break
    return found


def is_song_beside_album(longer: Hashprints, shorter: Hashprints) -> bool:
    """By their lengths alone. Anything shorter is rather a preview beside its song."""
    album, song = sound_seconds(longer), sound_seconds(shorter)
    return album > _LEAST_ALBUM_RATIO * song and (
        song > _LONGEST_PREVIEW_SECONDS or album > _LONGEST_SONG_SECONDS
    )


def is_same_audio(one: Spectrogram, other: Spectrogram) -> bool:
    """Even the best lossy codec moves a good share of the levels; rounding moves next to none."""
    return len(one) == len(other) and bool(np.mean(one.levels != other.levels) < _ROUNDED_SHARE)


def line_up(one: Hashprints, other: Hashprints) -> Overlap:
    lag, _ = _best_lag(one, other, _PROBE_FRAMES)
    first, last = max(0, lag), min(len(one.activity), lag + len(other.activity))
    last = max(first, last)
    kinds = one.activity[first:last], other.activity[first - lag : last - lag]
    both = np.minimum(*kinds) > Activity.SILENCE
    agreeing = _agreement(one.recording, other.recording, lag, both) > _AGREEING

    shared, differing = _seconds(both & agreeing), _seconds(both & ~agreeing)
    shared_music = _seconds(both & agreeing & (np.maximum(*kinds) == Activity.MUSIC))
    lengths = [sound_seconds(track) for track in (one, other)]
    least_music = min(_seconds(track.activity == Activity.MUSIC) for track in (one, other))
    is_copy = (
        shared >= _LEAST_SHARED_SHARE * min(lengths)
        and differing <= max(SLACK_SECONDS, _MOST_DIFFERING_SHARE * shared)
        # Applause is not what a track is about, however long it lasts.
        and shared_music >= _LEAST_SHARED_SHARE * least_music - SLACK_SECONDS
        and (shared >= _LEAST_SHARED_SHARE * max(lengths) or shared_music >= _LEAST_EXCERPT_SECONDS)
    )
    only_in_one, only_in_other = (length - _seconds(both) for length in lengths)
    return Overlap(lag / FRAME_RATE, shared, only_in_one, only_in_other, differing, is_copy)


def sound_seconds(track: Hashprints) -> float:
    return _seconds(track.activity > Activity.SILENCE)


def _seconds(frames: Mask) -> float:
    return int(np.count_nonzero(frames)) / FRAME_RATE


def _best_lag(one: Hashprints, other: Hashprints, probe_frames: int) -> tuple[int, float]:
    """Slide the middle of the shorter along the longer. Gives the frame of `one` under `other`'s first."""
    if sound_seconds(other) > sound_seconds(one):
        lag, similarity = _best_lag(other, one, probe_frames)
        return -lag, similarity
    heard = np.flatnonzero(other.activity)
    start = max(heard[0], heard[len(heard) // 2] - probe_frames // 2)
    probe = other.recording[np.newaxis, :, start : min(start + probe_frames, heard[-1] + 1)].copy()
    cells = scan(one.recording, PackedQuery(probe, np.array([probe.shape[2]])))
    best = cells.similarity.argmax()
    return int(cells.position[best] - start), float(cells.similarity[best])


def _agreement(one: Codes, other: Codes, lag: int, counted: Mask) -> Floats:
    """The similarity around each frame of the overlap, at the best lag that drift could lead to."""
    frames = np.arange(len(counted)) + max(0, lag)
    weights = scipy.ndimage.uniform_filter1d(counted.astype(np.float32), _SMOOTHING_FRAMES) + 1e-6
    drift = min(_MOST_DRIFT_FRAMES, 1 + round(_DRIFT_SHARE * len(counted)))
    best = np.zeros(len(counted), np.float32)
    for shift in range(-drift, drift + 1):
        differing = np.bitwise_count(one[:, frames] ^ other.take(frames - lag + shift, axis=1, mode="clip"))
        by_band = scipy.ndimage.uniform_filter1d(
            (1 - differing.astype(np.float32) * (2 / BITS)) * counted, _SMOOTHING_FRAMES
        )
        # The median forgives one band that a low sample rate or a bass cut has emptied.
        best = np.maximum(best, np.median(by_band, axis=0) / weights)
    return best
