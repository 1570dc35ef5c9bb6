"""From a hum to the tracks that it fits: scan them all, align the best, and align those again."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gigprint.core.arrays import Floats, Integers, Mask
from gigprint.core.melody.alignment import Paths, align
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.ranking import features, ratings
from gigprint.core.melody.reference import VOWELS, Melody
from gigprint.core.melody.scan import SECTIONS, Pack, Packable, Places, scan

# Of tunes, and as many of records. A larger library has more that fit by chance, and more time to spend.
_PLACES_PER_ROOT_OF_TRACKS, _FEWEST_PLACES, _MOST_PLACES = 7, 110, 1500
_RATED_PLACES, _MOST_PLACES_OF_A_TRACK = 32, 3
_COST_PER_BETTER_PLACE = 0.03  # In the same track.
_SAME_PLACE_FRAMES = 20
_WIDE_REACH_FRAMES, _NARROW_REACH_FRAMES = 24, 16  # Twice each is a whole number of vectors.


@dataclass(frozen=True, eq=False)
class Melodies:
    packs: Sequence[Pack]
    tunes: Integers  # The ids of those that are written.

    @cached_property
    def track_ids(self) -> Integers:
        return np.concatenate([np.zeros(0, np.int64), *(pack.track_ids for pack in self.packs)])

    def rows(self, track_ids: Integers) -> Integers:
        return self._by_id[np.searchsorted(self.track_ids, track_ids, sorter=self._by_id)]

    def of(self, track_ids: Integers) -> list[Melody]:
        starts = np.cumsum([0, *(len(pack.track_ids) for pack in self.packs)])
        rows = self.rows(track_ids)
        packs = np.searchsorted(starts, rows, "right") - 1
        return [self.packs[pack].melody(row) for pack, row in zip(packs, rows - starts[packs], strict=True)]

    def are_tunes(self, track_ids: Integers) -> Mask:
        return np.isin(track_ids, self.tunes)

    @cached_property
    def _by_id(self) -> Integers:
        return np.argsort(self.track_ids)


@dataclass(frozen=True, eq=False)
class Fits:
    """The best few places, of which a track may have several."""

    places: Places
    paths: Paths
    features: Floats


def search(hum: Hum, melodies: Melodies, among: Integers) -> Fits:
    """`among` must hold one of the tracks."""
    return fit(hum, scan(hum.condensed, melodies.packs), melodies, among)


def fit(hum: Hum, scanned: Places, melodies: Melodies, among: Integers) -> Fits:
    short, places = hum.condensed, _shortlist(scanned, melodies, among)
    own = melodies.of(places.track_ids)
    paths = align(short, places, own, reach_frames=_WIDE_REACH_FRAMES, rows=VOWELS.start)
    places = paths.places(short, places.track_ids)
    places = places.take(_best_distinct(places, melodies.are_tunes(places.track_ids)))
    own = melodies.of(places.track_ids)
    paths = align(short, places, own, reach_frames=_NARROW_REACH_FRAMES)
    places = paths.places(short, places.track_ids)
    sections = scanned.costs[melodies.rows(places.track_ids)].reshape(len(own), -1, SECTIONS).min(axis=1)
    return Fits(places, paths, features(short, paths, own, melodies.are_tunes(places.track_ids), sections))


def _shortlist(found: Places, melodies: Melodies, among: Integers) -> Places:
    """A tune's sharp notes and a record's blurred ones cost differently, so each kind gets its share."""
    is_searched, are_tunes = np.isin(melodies.track_ids, among), melodies.are_tunes(melodies.track_ids)
    chosen, lowest = [], found.costs.min(axis=1)
    for is_of_kind in are_tunes, ~are_tunes:
        tracks = np.flatnonzero(is_searched & is_of_kind)
        most = int(np.clip(_PLACES_PER_ROOT_OF_TRACKS * len(tracks) ** 0.5, _FEWEST_PLACES, _MOST_PLACES))
        tracks = tracks[np.argsort(lowest[tracks], kind="stable")[:most]]
        costs = found.costs[tracks]
        costs += _COST_PER_BETTER_PLACE * costs.argsort(axis=1).argsort(axis=1)
        rows, columns = np.unravel_index(np.argsort(costs, axis=None, kind="stable")[:most], costs.shape)
        chosen.append([tracks[rows], columns])
    return found.take(tuple(np.hstack(chosen)))


def best_path_in(hums: Sequence[Hum], track_id: int, melodies: Melodies) -> tuple[Hum, Paths]:
    """The piece of a clip that fits one track best, and how."""
    among = np.array([track_id])
    alone = Melodies([Pack.of({track_id: Packable.of(melodies.of(among)[0])})], melodies.tunes)
    fitted = ((hum, search(hum, alone, among)) for hum in hums)
    hum, fits = max(fitted, key=lambda pair: ratings(pair[1].features).max())
    return hum.condensed, fits.paths.take(np.array([ratings(fits.features).argmax()]))


def _best_distinct(places: Places, are_tunes: Mask) -> Integers:
    chosen: dict[bool, list[int]] = {True: [], False: []}
    taken = defaultdict[int, list[float]](list)
    for place in np.argsort(places.costs, kind="stable").tolist():
        of_kind, of_track = chosen[are_tunes[place]], taken[places.track_ids[place]]
        if len(of_kind) < _RATED_PLACES and len(of_track) < _MOST_PLACES_OF_A_TRACK:
            frame = places.frames[place]
            if all(abs(frame - other) > _SAME_PLACE_FRAMES for other in of_track):
                of_kind.append(place)
                of_track.append(frame)
    return np.array(chosen[True] + chosen[False])
