"""The second stage: time warping at the full frame rate, in which the key may drift."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats, Integers
from gigprint.core.jit import compiled
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.reference import KEPT, LASTING_FRAMES, ONSETS, VOICING, Melody, nats
from gigprint.core.melody.scan import Places, anchor

_BINS = 36
_KEYS = 11  # In thirds of a semitone, around the key that the place gives.
_SPREAD_SEMITONES, _OUTLIERS = 0.6, 0.12
_WARP_COST, _WARP_COST_IN_REST, _DRIFT_COST = 1.2, 0.35, 2.5
_ONSET_GAIN, _REST_GAIN, _UNSUNG_COST = 1.6, 0.8, 0.5
_COST_PER_SQUARED_LOG_TEMPO = 15
_SLOWEST, _FASTEST = 0.45, 2.2
_BREATH = np.arange(1, 5)  # Frames before the first note.
_NEVER = -1e9


class Paths(NamedTuple):
    """Shaped (places, frames of the hum)."""

    totals: Floats  # One for each place.
    steps: Floats  # Along the condensed track.
    frames: Floats  # The same in the track's own time.
    semitones: Floats  # How much higher the hum is.
    heard: Floats  # The melody's probabilities there, with its rows as the middle axis.
    warps: Integers  # -1 where the track waits, and 1 where a frame of it is skipped.
    after_rest: Floats  # From 0 to 1, for each place: how much it begins a phrase.

    def take(self, chosen: np.ndarray) -> "Paths":
        return Paths(*(column[chosen] for column in self))

    def places(self, hum: Hum, track_ids: Integers) -> Places:
        """The straight line through each path, and its mean key."""
        tempos, steps = line_through(self.steps, np.arange(len(hum)) - anchor(hum))
        costs = _COST_PER_SQUARED_LOG_TEMPO * np.log(tempos) ** 2 - self.totals
        return Places(track_ids, costs, steps, self.semitones.mean(axis=1), tempos)


def line_through(frames: Floats, times: np.ndarray) -> tuple[Floats, Floats]:
    """The tempo of each row of `frames`, and where it is at the time 0."""
    centred = times - times.mean()
    tempos = (frames @ centred / (centred @ centred)).clip(_SLOWEST, _FASTEST)
    return tempos, frames.mean(axis=1) - tempos * times.mean()


def align(
    hum: Hum, places: Places, melodies: Sequence[Melody], *, reach_frames: int, rows: int = KEPT
) -> Paths:
    """Each place's melody is brought to the hum's tempo. A path stays within `reach_frames` of that.

    The hum and the places are in condensed time. Only the first `rows` of the melodies are read.
    """
    columns = np.arange(-reach_frames, len(hum) + reach_frames - 1) - anchor(hum)
    steps = (places.frames[:, np.newaxis] + places.tempos[:, np.newaxis] * columns).astype(np.float32)
    frames, windows = steps.copy(), np.zeros((len(steps), rows, len(columns)), np.float32)
    for melody, own, window in zip(melodies, frames, windows, strict=True):
        _resample(melody.levels.T, own, window)
    log_odds = nats(windows, _BINS, _SPREAD_SEMITONES, _OUTLIERS, lasting=LASTING_FRAMES)
    lowest_keys = np.rint(places.semitones * _BINS / 12).astype(np.int64) - _KEYS // 2
    bins = np.rint(hum.pitches * _BINS / 12).astype(np.int64) - lowest_keys[:, np.newaxis]
    weights = np.array(
        [
            (hum.sung + hum.steady) / 2,
            _UNSUNG_COST * hum.sung - _REST_GAIN * (1 - hum.sung),
            _ONSET_GAIN * (hum.onsets - hum.onsets.mean()),
            _WARP_COST_IN_REST + (_WARP_COST - _WARP_COST_IN_REST) * hum.sung,
        ],
        np.float32,
    )
    totals, offsets, keys = _best_paths(log_odds, windows, bins, weights, np.float32(_DRIFT_COST))
    visited = offsets + np.arange(len(hum))
    return Paths(
        totals,
        np.take_along_axis(steps, visited, axis=1),
        np.take_along_axis(frames, visited, axis=1),
        np.asarray((lowest_keys[:, np.newaxis] + keys) * 12 / _BINS, np.float32),
        np.take_along_axis(windows, visited[:, np.newaxis], axis=2),
        np.diff(offsets, prepend=offsets[:, :1]),
        1 - np.take_along_axis(windows[:, VOICING], (offsets[:, :1] - _BREATH).clip(0), axis=1).min(axis=1),
    )


@compiled
def _resample(levels: np.ndarray, steps: Floats, window: Floats) -> None:
    """Fills `window`, and turns `steps` into frames."""
    kept, count = np.zeros(len(levels) + 1, np.int64), 0
    for frame in range(len(levels)):
        kept[count] = frame
        count += levels[frame, KEPT] > 0
        if count > steps[-1] + 2:
            break
    for column, step in enumerate(steps):
        if 0 <= step < count - 1:
            earlier, later, late = kept[int(step)], kept[int(step) + 1], np.float32(step % 1)
            for row in range(len(window)):
                own = np.float32(levels[earlier, row])
                window[row, column] = (own + late * (levels[later, row] - own)) * np.float32(1 / 255)
            steps[column] = earlier + late * (later - earlier)
        elif step > 0:  # Beyond the end.
            steps[column] += len(levels) - count


@compiled
def _best_paths(
    log_odds: Floats, windows: Floats, bins: Integers, rows: Floats, drift_cost: np.float32
) -> tuple[Floats, Integers, Integers]:
    """A cell is a key and an offset from the diagonal. They lie in one row, with an impossible border."""
    places, length = bins.shape
    width = log_odds.shape[2] - length + 1
    stride = width + 2
    cells = _KEYS * stride
    totals = np.full((length + 1, cells + 2 * stride), _NEVER, np.float32)
    for key in range(_KEYS):
        totals[0, (key + 1) * stride + 1 : (key + 2) * stride - 1] = 0
    drifted, shared = np.empty(cells, np.float32), np.empty(width, np.float32)
    best, offsets, keys = np.empty(places, np.float32), np.empty_like(bins), np.empty_like(bins)
    for place in range(places):
        for frame in range(length):
            weight, voicing_gain, onset_gain, warp_cost = (
                rows[0, frame],
                rows[1, frame],
                rows[2, frame],
                rows[3, frame],
            )
            voicing, onsets = windows[place, VOICING][frame:], windows[place, ONSETS][frame:]
            for offset in range(width):
                shared[offset] = voicing_gain * voicing[offset] + onset_gain * onsets[offset]
            lower, same, higher = totals[frame], totals[frame][stride:], totals[frame][2 * stride :]
            for cell in range(cells):
                drifted[cell] = max(same[cell], max(lower[cell], higher[cell]) - drift_cost)
            for key in range(_KEYS):
                # Indices without a sign spare a check that would keep the loop from being vectorised.
                own, first = (bins[place, frame] - key) % _BINS, np.uint64(frame)
                left, middle = np.uint64(key * stride), np.uint64(key * stride + 1)
                right, after = np.uint64(key * stride + 2), np.uint64((key + 1) * stride + 1)
                for at in range(np.uint64(width)):
                    reached = max(
                        drifted[middle + at], max(drifted[left + at], drifted[right + at]) - warp_cost
                    )
                    totals[frame + 1, after + at] = (
                        reached + weight * log_odds[place, own, first + at] + shared[at]
                    )
        cell = int(totals[length].argmax())
        best[place] = totals[length, cell]
        for frame in range(length - 1, -1, -1):
            keys[place, frame], offsets[place, frame] = cell // stride - 1, cell % stride - 1
            origin, highest = cell, _NEVER
            for key_step in (0, -1, 1):
                for warp in (0, -1, 1):
                    other = cell + key_step * stride + warp
                    total = totals[frame, other] - abs(key_step) * drift_cost - abs(warp) * rows[3, frame]
                    if total > highest:
                        origin, highest = other, total
            cell = origin
    return best, offsets, keys
