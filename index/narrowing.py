"""Search one excerpt in rounds, each of which scans more tracks, until one of them settles it."""

import time
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, takewhile
from typing import TypeVar

import numpy as np

from core.clip import Clip
from core.decision import CONFIDENT, Candidate, Scanned, decide
from core.keys import first_keys, thorough_keys
from core.sieve import sift_performances, sift_recordings
from index.cache.coding import Coded
from index.shortlists.voting import likeliest

SHORTLIST_TRACKS = 30
# Up to here, scanning every track exactly costs no more than picking some would.
MOST_SCANNED_WHOLE = 400
# A few tracks show less of the background than the whole library, so they must clear the bar by a margin.
SETTLED = 1.3 * CONFIDENT

_TRACKS_PER_ROUND = 60
_MOST_VOTED = 600

_Item = TypeVar("_Item")


class Narrowing:
    def __init__(self, clip: Clip, coded: Coded, among: Collection[int], deadline: float) -> None:
        self._clip = clip
        self._coded = coded
        self._among = among
        self._deadline = deadline
        self._scanned: dict[int, Scanned] = {}
        self.complete = True  # No track was left out for lack of time.

    def candidates(self, *, exhaustive: bool = False) -> list[Candidate]:
        if exhaustive or len(self._among) <= SHORTLIST_TRACKS:
            return self._scan(self._among)
        nearest = likeliest(self._coded.shortlist, first_keys(self._clip))
        found = self._scan(self._new(chain(nearest, self._among), SHORTLIST_TRACKS))
        rounds = self._rounds(nearest)
        while found[0].evidence < SETTLED and (tracks := next(rounds, None)) is not None:
            found = self._scan(self._in_time(tracks))
        return found

    def _rounds(self, nearest: list[int]) -> Iterator[Iterable[int]]:
        if len(self._among) <= MOST_SCANNED_WHOLE:
            yield self._new(chain(nearest, self._among), MOST_SCANNED_WHOLE)
            return
        shelves, among = self._in_time(self._coded.shelves), np.fromiter(self._among, np.int64)
        yield self._new(sift_recordings(self._clip, shelves, among), _TRACKS_PER_ROUND)
        if self._may_go_on():
            voted = self._new(likeliest(self._coded.shortlist, thorough_keys(self._clip)), _MOST_VOTED)
            tracks = {key: self._coded.hashprints[key] for key in voted}
            yield sift_performances(self._clip, tracks)[:_TRACKS_PER_ROUND]

    def _new(self, ranked: Iterable[int], most: int) -> list[int]:
        new: dict[int, None] = {}
        for track_id in ranked:
            if track_id in self._among and track_id not in self._scanned:
                new[track_id] = None
                if len(new) == most:
                    break
        return list(new)

    def _scan(self, tracks: Iterable[int]) -> list[Candidate]:
        for track_id in tracks:
            if track_id not in self._scanned:
                self._scanned[track_id] = Scanned(self._clip, track_id, self._coded.hashprints[track_id])
        return decide(list(self._scanned.values()))

    def _in_time(self, items: Iterable[_Item]) -> Iterator[_Item]:
        return takewhile(lambda _: self._may_go_on(), items)

    def _may_go_on(self) -> bool:
        """Ask only when there is more to do: a no marks the search as incomplete."""
        if time.monotonic() > self._deadline:
            self.complete = False
        return self.complete
