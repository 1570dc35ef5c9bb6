"""The first stage of a search by melody: time warping along every track, in every key, in single bytes.

Every step of a path takes the hum's next frame, so a row of cells depends only on the row before, and the
processor works on 32 of them at once. The hum and the tracks are both condensed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gigprint.core.arrays import Floats, Integers, Levels
from gigprint.core.jit import compiled, saturating_add
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.reference import LASTING_FRAMES, VOICING, Melody, nats

STEP_FRAMES = 2
COST_ROWS = 25
TEMPOS = (0.72, 1.1, 1.65)
SECTIONS = 4  # Of a track.
SCANNED_FRAMES = 140  # Of the hum.

_BINS, _REST, _KEYS = 24, 24, 12
_SPREAD_SEMITONES, _OUTLIERS = 0.75, 0.15
_COST_PER_NAT, _BEST_NATS = 2.2, 1.4
_WARP_COST, _WARP_COST_IN_REST, _DRIFT_COST = 2, 1, 6
_PHRASE_STEPS, _START, _REBATE = 12, 48, 14
_GAP_STEPS, _GAP_COST = 4, 20  # Between two tracks.
_LANES, _OVERLAP_STEPS, _BLOCK_CELLS = 32, 128, 6144
_MARGIN = 2 * _LANES
_ONE_STEP, _TWO_STEPS = np.uint64(_LANES), np.uint64(_MARGIN)
_REST_COST = 1.8


@dataclass(frozen=True, eq=False)
class Pack:
    """Melodies end to end."""

    track_ids: Integers
    frame_edges: Integers
    step_edges: Integers
    levels: Levels  # Shaped (frames, `ROWS`).
    costs: Levels  # In lanes.

    @classmethod
    def of(cls, entries: Mapping[int, "Packable"]) -> "Pack":
        melodies, costs = zip(*entries.values(), strict=True)
        return cls(
            np.array(list(entries), np.int64),
            np.cumsum([0, *map(len, melodies)], dtype=np.int64),
            np.cumsum([0, *(own.shape[1] for own in costs)], dtype=np.int64),
            np.ascontiguousarray(np.concatenate([melody.levels.T for melody in melodies])),
            _in_lanes(np.hstack(costs)),
        )

    def melody(self, number: int) -> Melody:
        return Melody(self.levels[self.frame_edges[number] : self.frame_edges[number + 1]].T)

    def unpacked(self) -> dict[int, "Packable"]:
        costs = np.hsplit(_end_to_end(self.costs), self.step_edges[1:])
        return {key: Packable(self.melody(n), costs[n]) for n, key in enumerate(self.track_ids.tolist())}


class Packable(NamedTuple):
    melody: Melody
    costs: Levels  # What it costs to hum each quarter tone at each step, or to rest.

    @classmethod
    def of(cls, melody: Melody) -> "Packable":
        kept = melody.kept()
        pairs = np.pad(kept, (0, len(kept) % STEP_FRAMES), mode="edge").reshape(-1, STEP_FRAMES)
        steps = np.sum(
            [melody.levels[: VOICING + 1, frames] * np.float32(1 / 255 / STEP_FRAMES) for frames in pairs.T],
            axis=0,
        )
        log_odds = nats(steps, _BINS, _SPREAD_SEMITONES, _OUTLIERS, lasting=LASTING_FRAMES // STEP_FRAMES)
        costs = np.vstack([_COST_PER_NAT * (_BEST_NATS - log_odds), _REST_COST * steps[VOICING]])
        gap = np.full((COST_ROWS, _GAP_STEPS), _GAP_COST, np.uint8)
        return cls(melody, np.hstack([np.rint(costs).clip(0).astype(np.uint8), gap]))


class Places(NamedTuple):
    """Where a hum fits, roughly. Each is an array, with a value for each place."""

    track_ids: Integers
    costs: Floats
    frames: Floats  # The track's, at the hum's frame `anchor`.
    semitones: Floats  # How much higher the hum is, from 0 to 12.
    tempos: Floats

    def take(self, chosen: np.ndarray | tuple[np.ndarray, ...]) -> "Places":
        return Places(*(column[chosen] for column in self))


def anchor(hum: Hum) -> int:
    return min(len(hum), SCANNED_FRAMES) - 1


def scan(hum: Hum, packs: Sequence[Pack]) -> Places:
    """The best place at each tempo in each section, shaped (tracks, `TEMPOS` times `SECTIONS`)."""
    found, by_tempo = [], [_bins(hum, tempo) for tempo in TEMPOS]
    for pack in packs:
        starts = pack.step_edges[:-1, np.newaxis]
        edges = starts + np.diff(pack.step_edges)[:, np.newaxis] * np.arange(SECTIONS + 1) // SECTIONS
        columns = []
        for bins in by_tempo:
            totals, keys = map(_end_to_end, _best_paths(bins, pack.costs))
            ends = _lowest_in_each(totals, edges)
            rebates = _REBATE * ((len(bins) - 1) // _PHRASE_STEPS) - _START
            costs = (totals[ends].astype(int) + rebates) / len(bins)
            columns.append([costs, STEP_FRAMES * (ends - starts) + 1, keys[ends]])
        found.append(np.concatenate(columns, axis=2, dtype=np.float32))
    costs, frames, semitones = np.concatenate(found, axis=1)
    track_ids = np.concatenate([pack.track_ids for pack in packs])[:, np.newaxis]
    tempos = np.repeat(np.array(TEMPOS, np.float32), SECTIONS)
    return Places(*np.broadcast_arrays(track_ids, costs, frames, semitones, tempos))


def _bins(hum: Hum, tempo: float) -> Integers:
    """The steadiest pitch of each step, for a hum that is `tempo` times as fast as the track."""
    width = STEP_FRAMES / tempo
    middles = np.arange(anchor(hum) - width / 2 + 0.5, -0.5, -width)[::-1]
    nearness = np.exp(-(((np.arange(len(hum)) - middles[:, np.newaxis]) / (0.6 * width)) ** 2))
    frames = (nearness * (hum.steady + 0.1 * hum.sung + 0.01)).argmax(axis=1)
    bins = np.rint(hum.pitches[frames] * _BINS / 12).astype(int) % _BINS
    return np.where(hum.sung[frames] > 0.3, bins, _REST)


def _in_lanes(costs: Levels) -> Levels:
    """Cut into stretches that overlap, and interleaved, so that the step before is a whole vector away."""
    length = -(-costs.shape[1] // _LANES)
    padded = np.pad(
        costs, ((0, 0), (_OVERLAP_STEPS, _LANES * length - costs.shape[1])), constant_values=_GAP_COST
    )
    lanes = sliding_window_view(padded, _OVERLAP_STEPS + length, axis=1)[:, ::length]
    return np.ascontiguousarray(lanes.swapaxes(1, 2)).reshape(COST_ROWS, -1)


def _end_to_end(cells: Levels) -> Levels:
    rows = cells.shape[:-1]
    return cells.reshape(*rows, -1, _LANES)[..., _OVERLAP_STEPS:, :].swapaxes(-1, -2).reshape(*rows, -1)


@compiled
def _lowest_in_each(totals: Levels, edges: Integers) -> Integers:
    ends = np.empty((len(edges), SECTIONS), np.int64)
    for track, own in enumerate(edges):
        for section in range(SECTIONS):
            ends[track, section] = own[section] + totals[own[section] : own[section + 1]].argmin()
    return ends


@compiled
def _best_paths(bins: Integers, costs: Levels) -> tuple[Levels, Levels]:
    """For each cell, the lowest total of a path that ends there, and its key. In blocks for the cache."""
    cells, phrases = costs.shape[1], -(-len(bins) // _PHRASE_STEPS)
    best, keys = np.full(cells, 255, np.uint8), np.zeros(cells, np.uint8)
    rows = np.empty((2 * _KEYS + 1, _MARGIN + _BLOCK_CELLS), np.uint8)
    ended, begun = rows[:_KEYS], rows[_KEYS:-1]
    margins = np.full((_KEYS, len(bins), _MARGIN), 255, np.uint8).view(np.uint64)  # From the block before.
    words = rows.view(np.uint64)
    for start in range(0, cells, _BLOCK_CELLS):
        size = min(_BLOCK_CELLS, cells - start)
        begun[:] = _START
        for phrase in range(phrases):
            end = min(len(bins), (phrase + 1) * _PHRASE_STEPS)
            for key in range(_KEYS):
                before, after = _KEYS + key, 2 * _KEYS
                for step in range(phrase * _PHRASE_STEPS, end):
                    for word in range(_MARGIN // 8):
                        words[before, word] = margins[key, step, word]
                        margins[key, step, word] = words[before, size // 8 + word]
                    after = key if step == end - 1 else after
                    is_rest = bins[step] == _REST
                    own = _REST if is_rest else (bins[step] - key * _BINS // _KEYS) % _BINS
                    warp_cost = np.uint8(_WARP_COST_IN_REST if is_rest else _WARP_COST)
                    # A path stays on its step of the track, takes the next, or skips one.
                    # Indices without a sign spare a check that would keep the loop from being vectorised.
                    for cell in range(np.uint64(size)):
                        warped = saturating_add(
                            min(rows[before, cell], rows[before, cell + _TWO_STEPS]), warp_cost
                        )
                        total = min(rows[before, cell + _ONE_STEP], warped)
                        rows[after, cell + _TWO_STEPS] = saturating_add(
                            total, costs[own, np.uint64(start) + cell]
                        )
                    before, after = after, before
            if phrase + 1 < phrases:
                for key in range(_KEYS):
                    _drift(ended[key - 1], ended[key], ended[(key + 1) % _KEYS], begun[key])
        for key in range(_KEYS):
            _keep_lower(ended[key][_MARGIN:], np.uint8(key), best[start : start + size], keys[start:])
    return best, keys


@compiled
def _keep_lower(totals: Levels, key: np.uint8, best: Levels, keys: Levels) -> None:
    for cell in range(len(best)):
        total, lowest, own = totals[cell], best[cell], keys[cell]
        best[cell], keys[cell] = min(total, lowest), key if total < lowest else own


@compiled
def _drift(lower: Levels, same: Levels, higher: Levels, after: Levels) -> None:
    """Between two phrases the key may move by a semitone, and all get a rebate to stay within a byte."""
    for cell in range(len(same)):
        total = min(same[cell], saturating_add(min(lower[cell], higher[cell]), np.uint8(_DRIFT_COST)))
        after[cell] = max(total, np.uint8(_REBATE)) - np.uint8(_REBATE)
