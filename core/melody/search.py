"""From a hum to the tracks that it fits: scan them all, align the best, and align those again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gigprint.core.arrays import Floats, Integers, Mask
from gigprint.core.melody.alignment import Paths, align
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.ranking import features
from gigprint.core.melody.reference import VOICING, Melody
from gigprint.core.melody.scan import Pack, Places, scan

_SCANNED_PLACES, _ALIGNED_TRACKS = 130, 24  # Of tunes, and as many of records.
_WIDE_REACH_FRAMES, _NARROW_REACH_FRAMES = 31, 19


@dataclass(frozen=True, eq=False)
class Melodies:
    packs: Sequence[Pack]
    tunes: frozenset[int]  # The ids of those that are written.

    @cached_property
    def by_track(self) -> Mapping[int, Melody]:
        return {key: melody for pack in self.packs for key, melody in pack.melodies().items()}

    def are_tunes(self, track_ids: Integers) -> Mask:
        return np.array([key in self.tunes for key in track_ids.tolist()], bool)


@dataclass(frozen=True, eq=False)
class Fits:
    """The best place in each of a few tracks."""

    places: Places
    paths: Paths
    features: Floats


def shortlist(hum: Hum, melodies: Melodies, among: Integers) -> Places:
    """A tune's sharp notes and a record's blurred ones cost differently, so each kind gets its share."""
    places = scan(hum, melodies.packs)
    places = places.take(np.isin(places.track_ids, among))
    return places.take(_best_of_each_kind(places, melodies, _SCANNED_PLACES))


def fit(hum: Hum, places: Places, melodies: Melodies) -> Fits:
    places = align(hum, places, melodies.by_track, reach_frames=_WIDE_REACH_FRAMES).places(
        hum, places.track_ids
    )
    places = places.take(np.argsort(places.costs))
    places = places.take(np.unique(places.track_ids, return_index=True)[1])
    places = places.take(_best_of_each_kind(places, melodies, _ALIGNED_TRACKS))
    paths = align(hum, places, melodies.by_track, reach_frames=_NARROW_REACH_FRAMES)
    places = paths.places(hum, places.track_ids)
    first_notes = [
        np.argmax(melodies.by_track[key].levels[VOICING] > 127) for key in places.track_ids.tolist()
    ]
    are_tunes = melodies.are_tunes(places.track_ids)
    return Fits(places, paths, features(hum, paths, places.tempos, are_tunes, np.array(first_notes)))


def best_path_in(hums: Sequence[Hum], track_id: int, melodies: Melodies) -> tuple[Hum, Paths]:
    """The piece of a clip that fits one track best, and how."""
    alone = Melodies([Pack.of([track_id], [melodies.by_track[track_id]])], melodies.tunes)
    fitted = ((hum, fit(hum, scan(hum, alone.packs), alone).paths) for hum in hums)
    return max(fitted, key=lambda pair: pair[1].totals[0])


def _best_of_each_kind(places: Places, melodies: Melodies, most: int) -> Integers:
    order = np.argsort(places.costs, kind="stable")
    are_tunes = melodies.are_tunes(places.track_ids)[order]
    return np.concatenate([order[are_tunes][:most], order[~are_tunes][:most]])
