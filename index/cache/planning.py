"""Decide which segments to keep and which to make, so that a change costs the same in any library.

New tracks take the smaller segments with them, so the sizes at least double from one to the next
and there are few. A small change leaves long merges to the next large one.
A full segment is made anew only when too much of it has been removed.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from gigprint.index.cache.segment import Part, Segment
from gigprint.index.storage.records import Content

# Each segment adds to every search, and one of twice this size takes some seconds and 500 MB to make.
FULL_SECONDS = 140 * 3600.0
# A change rewrites at most this much beside its own tracks, or else so many times their length.
SMALL_SECONDS, _MOST_REWRITTEN_SHARE = 16 * 3600.0, 64
# A removed track is still scanned.
_LEAST_LIVE_SHARE = 0.75


@dataclass(frozen=True)
class Plan:
    kept: list[Part]
    dissolved: list[Part]  # Their codes are copied into the new segments.
    batches: list[list[int]]  # The tracks of each new segment.


def plan(segments: Iterable[Segment], wanted: Mapping[int, Content]) -> Plan:
    def seconds(ids: Iterable[int]) -> float:
        return math.fsum(wanted[track_id].seconds for track_id in ids)

    live = {s: {key for key, held in s.contents.items() if wanted.get(key) == held} for s in segments}
    kept: list[Part] = []
    dissolved: list[Part] = []
    missing = set(wanted)
    # After an interrupted merge, or when two programs have worked at once, segments overlap.
    for segment in sorted(live, key=lambda segment: (-len(live[segment]), len(segment.contents))):
        if ids := frozenset(live[segment] & missing):
            missing -= ids
            whole = sum(held.seconds for held in segment.contents.values())
            (kept if seconds(ids) >= _LEAST_LIVE_SHARE * whole else dissolved).append(Part(segment, ids))

    loose = missing.union(*(part.ids for part in dissolved))
    kept.sort(key=lambda part: -seconds(part.ids))
    most = max(SMALL_SECONDS, _MOST_REWRITTEN_SHARE * seconds(loose))
    while kept and seconds(kept[-1].ids) < min(2 * seconds(loose), FULL_SECONDS, most - seconds(loose)):
        dissolved.append(kept.pop())
        loose |= dissolved[-1].ids
    return Plan(kept, dissolved, _batches({key: wanted[key].seconds for key in sorted(loose)}))


def _batches(seconds: dict[int, float]) -> list[list[int]]:
    """Of about one length, which is at most that of two full segments."""
    total, so_far = sum(seconds.values()), 0.0
    batches: list[list[int]] = [[] for _ in range(math.ceil(total / (2 * FULL_SECONDS)))]
    for track_id, length in seconds.items():
        batches[int(so_far / total * len(batches))].append(track_id)
        so_far += length
    return [batch for batch in batches if batch]
