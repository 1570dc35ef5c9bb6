"""Which tracks to scan exactly, in rounds. Each round costs more, and finds what those before it miss."""

import time
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice, takewhile
from typing import TypeVar

import numpy as np

from gigprint.core.arrays import Mask
from gigprint.core.hashprint.hamming import scan
from gigprint.core.hashprint.query import PerformanceQuery, RecordingQuery
from gigprint.core.hashprint.shingles import clip_probes
from gigprint.core.matching.places import (
    Places,
    best_owners,
    check_performances,
    check_recordings,
    places_by_peaks,
)
from gigprint.core.matching.significance import MOST_CANDIDATES, leaders
from gigprint.index.cache.encoding import EncodedTracks

SHORTLIST_TRACKS = MOST_CANDIDATES
# An index of the whole library says little about a small part of it, such as one artist's tracks.
_MOST_SCANNED_WHOLE = 1000

_FIRST_PLACES, _MOST_PLACES = 1000, 16_000
_MOST_SCANNED_COARSELY = 300
_NEIGHBOURS = 32
_OUTSTANDING_SHARE = 0.5  # Of the best track's similarity. Its copies reach more, and chance less.

_Item = TypeVar("_Item")


class Budget:
    def __init__(self, seconds: float) -> None:
        self._deadline = time.monotonic() + seconds
        self.sufficed = True  # Nothing was left out for lack of time.

    def allows_more(self) -> bool:
        """Ask only when there is more to do: a no marks the search as incomplete."""
        self.sufficed = self.sufficed and time.monotonic() <= self._deadline
        return self.sufficed

    def limit(self, items: Iterable[_Item]) -> Iterator[_Item]:
        return takewhile(lambda _: self.allows_more(), items)


class Cascade:
    """The rounds of one search, in the order of the methods."""

    def __init__(
        self, encoded: EncodedTracks, among: Collection[int], budget: Budget, heard: RecordingQuery
    ) -> None:
        self._tracks, self._shortlist = encoded.hashprints, encoded.shortlist
        self._among, self._budget, self._heard = among, budget, heard
        self._is_part = len(among) < len(self._tracks)
        self._is_tiny = len(among) <= SHORTLIST_TRACKS
        self._ends_with_all = self._is_part and len(among) <= _MOST_SCANNED_WHOLE
        if not self._is_tiny:
            places, scores = places_by_peaks(heard.partials, self._tracks)
            wanted = self._wanted(places)
            self._by_peaks, self._peak_scores = places.where(wanted), scores[wanted]

    def clear_recordings(self, rivals: int) -> list[Collection[int]]:
        """In two groups if a track stands out: first that with its copies and some `rivals`."""
        if self._is_tiny:
            return [self._among]
        scores = self._recordings(_FIRST_PLACES, SHORTLIST_TRACKS)
        likely, best = self._filled(scores), max(scores.values(), default=0)
        first = rivals + sum(score > _OUTSTANDING_SHARE * best for score in scores.values())
        return [likely[:first], likely[first:]] if first < len(likely) else [likely]

    def usual_performances(self, query: PerformanceQuery) -> Iterable[int]:
        return self._among if self._is_tiny else self._filled(self._performances(query, usual=True))

    def has_more(self) -> bool:
        return not self._is_tiny and self._budget.allows_more()

    def faint_recordings(self) -> Iterable[int]:
        if self._ends_with_all:
            return self._budget.limit(self._among)
        likely = self._recordings(_MOST_PLACES, _MOST_SCANNED_COARSELY)
        coarse = self._heard.changing_codes
        similarities = {key: scan(self._tracks[key].recording, coarse).similarity.max() for key in likely}
        by_peaks = best_owners(self._by_peaks.owners, self._peak_scores, SHORTLIST_TRACKS // 2)
        return [*leaders(similarities, SHORTLIST_TRACKS), *by_peaks]

    def unusual_performances(self, query: PerformanceQuery) -> Iterable[int]:
        if self._ends_with_all:
            return self._budget.limit(self._among)
        return self._performances(query, usual=False) if self._budget.allows_more() else []

    def _recordings(self, places: int, tracks: int) -> dict[int, float]:
        skipped = max(0, len(self._peak_scores) - places)
        best = self._by_peaks.where(np.argpartition(self._peak_scores, skipped)[skipped:])
        return best_owners(
            best.owners, check_recordings(best, self._heard.changing_codes, self._tracks), tracks
        )

    def _performances(self, query: PerformanceQuery, *, usual: bool) -> Iterable[int]:
        chosen = [n for n, one in enumerate(query.hypotheses) if one.is_usual == usual and not one.is_extreme]
        probes = clip_probes(query, chosen)
        places = self._shortlist.neighbours(probes.shingles, _NEIGHBOURS).places(probes)
        places = places.where(self._wanted(places))
        return best_owners(
            places.owners, check_performances(places, query.codes, self._tracks), SHORTLIST_TRACKS
        )

    def _wanted(self, places: Places) -> Mask | slice:
        return np.isin(places.owners, list(self._among)) if self._is_part else slice(None)

    def _filled(self, ranked: Iterable[int]) -> list[int]:
        """The decision needs this many tracks to see the background."""
        return [*dict.fromkeys(chain(ranked, islice(self._among, SHORTLIST_TRACKS)))][:SHORTLIST_TRACKS]
