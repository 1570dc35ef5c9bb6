"""When each song starts and ends, and where music plays that the library lacks."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from gigprint.core.setlist.detections import WINDOW_SECONDS
from gigprint.core.setlist.music_spans import Span, bridged, plays_throughout
from gigprint.core.setlist.performances import Performance

SHORTEST_UNKNOWN_SECONDS = 20

_LONGEST_INTRO_SECONDS = 90  # Or outro. More music than that, beyond the track's own, is another song.
_AS_EXPECTED_SECONDS = 15
_ON_TIME_SECONDS = 4


@dataclass(frozen=True)
class Slot:
    start_seconds: float
    end_seconds: float
    performance: Performance | None


def slots(performances: Sequence[Performance], unbroken: list[Span], seconds: float) -> list[Slot]:
    """The songs in order. What lies between them is talk, applause or silence."""
    music = bridged(unbroken)
    backwards = [(-end, -start) for start, end in reversed(music)]
    heard = [
        (-math.inf, -WINDOW_SECONDS),
        *(p.heard for p in performances),
        (seconds + WINDOW_SECONDS, math.inf),
    ]
    known: list[Slot] = []
    for before, performance, after in zip(heard, performances, heard[2:], strict=False):
        (first, last), expected = performance.heard, performance.expected
        start = max(0, _start(music, first, expected[0], earliest=before[1]))
        end = min(seconds, -_start(backwards, -last, -expected[1], earliest=-after[0]))
        if end - expected[1] >= SHORTEST_UNKNOWN_SECONDS:  # Where the track ends, the least pause will do.
            stops = (stop for _, stop in unbroken if stop > last - WINDOW_SECONDS)
            end = next((stop for stop in stops if abs(stop - expected[1]) <= _AS_EXPECTED_SECONDS), end)
        if known and _is_segue(known[-1].end_seconds, start, music):
            start = max(start, known[-1].start_seconds + 1)
            known[-1] = Slot(known[-1].start_seconds, start, known[-1].performance)
        known.append(Slot(start, max(end, start + 1), performance))
    return sorted([*known, *_unknown(music, known, seconds)], key=lambda slot: slot.start_seconds)


def _start(music: list[Span], heard: float, expected: float, *, earliest: float) -> float:
    """Where the music sets in, if that suits the song. Without a pause, the track's own start decides."""
    latest = heard + WINDOW_SECONDS
    expected = min(max(expected, earliest - WINDOW_SECONDS), latest)
    onsets = [start for start, _ in music if earliest - WINDOW_SECONDS <= start < latest]
    if not onsets or onsets[-1] < expected - _LONGEST_INTRO_SECONDS:
        return expected
    if heard - 1 <= expected < onsets[-1]:  # The first detection holds the track's start, however quiet.
        return expected
    # Earlier music, beyond a pause, is another song unless the clock says clearly that it is this one.
    suitable = [onsets[-1], *(start for start in onsets if abs(start - expected) <= _ON_TIME_SECONDS)]
    return min(suitable, key=lambda start: abs(start - expected))


def _is_segue(end: float, start: float, music: list[Span]) -> bool:
    return start < end or (start - end < _LONGEST_INTRO_SECONDS and plays_throughout(music, end, start))


def _unknown(music: list[Span], known: list[Slot], seconds: float) -> Iterator[Slot]:
    for before, after in pairwise([Slot(0, 0, None), *known, Slot(seconds, seconds, None)]):
        for start, end in music:
            start, end = max(start, before.end_seconds), min(end, after.start_seconds)
            if end - start >= SHORTEST_UNKNOWN_SECONDS:
                yield Slot(start, end, None)
