"""Which tracks to scan exactly, in rounds. Each round costs more, and finds what those before it miss."""

import time
from collections.abc import Collection, Iterable, Iterator
from itertools import chain, islice, takewhile
from typing import TypeVar

import numpy as np

from gigprint.core.hashprint.query import Query
from gigprint.core.hashprint.shingles import first_shingles, thorough_shingles
from gigprint.core.matching.coarse_scan import coarse_scan_performances, coarse_scan_recordings
from gigprint.index.cache.encoding import EncodedTracks
from gigprint.index.shortlists.voting import likeliest

SHORTLIST_TRACKS = 30
# Up to here, scanning every track exactly costs no more than picking some would.
MOST_SCANNED_WHOLE = 400

_TRACKS_PER_ROUND = 60
_MOST_VOTED = 600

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


def shortlists(
    query: Query, encoded: EncodedTracks, among: Collection[int], budget: Budget | None
) -> Iterator[Iterable[int]]:
    """The ids of each round's new tracks. Without a budget, there is one round of all tracks."""
    if budget is None or len(among) <= SHORTLIST_TRACKS:
        yield among
        return
    listed: set[int] = set()

    def unlisted(ranked: Iterable[int], most: int) -> list[int]:
        return list(
            islice((key for key in dict.fromkeys(ranked) if key in among and key not in listed), most)
        )

    nearest = likeliest(encoded.shortlist, first_shingles(query))
    listed.update(first := unlisted(chain(nearest, islice(among, 2 * SHORTLIST_TRACKS)), SHORTLIST_TRACKS))
    yield first
    if len(among) <= MOST_SCANNED_WHOLE:
        yield budget.limit(unlisted(chain(nearest, among), MOST_SCANNED_WHOLE))
        return
    recordings = coarse_scan_recordings(query, budget.limit(encoded.packs), np.fromiter(among, np.int64))
    listed.update(second := unlisted(recordings, _TRACKS_PER_ROUND))
    yield budget.limit(second)
    if budget.allows_more():
        voted = unlisted(likeliest(encoded.shortlist, thorough_shingles(query)), _MOST_VOTED)
        performances = coarse_scan_performances(query, {key: encoded.hashprints[key] for key in voted})
        yield budget.limit(performances[:_TRACKS_PER_ROUND])
