"""Which runs of detections are real, which belong to one performance, and which to an encore."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

from gigprint.core.matching.decision import CONFIDENT
from gigprint.core.setlist.detections import WINDOW_SECONDS, Detection, Guesses, runs_of_detections
from gigprint.core.setlist.music_spans import Span, plays_throughout

_COST_PER_LOG_DETECTION = 0.25
_LEAST_SURE_PASSAGES = 3
_LEAST_IN_STEP_SHARE = 0.2
_LEAST_NEW_PASSAGE_SHARE = 0.5
_SHARES_OF_BEST = (0.15, 0.4)  # The bounds of what a detection that is out of step must reach.

_LONGEST_SOLO_SECONDS = 600
LONGEST_NOISE_SECONDS = 120
_NEAR_DETECTIONS = 5
_STRAIGHT_SECONDS = 3


@dataclass(frozen=True)
class Performance:
    detections: Sequence[Detection]
    track_seconds: float

    @property
    def track_id(self) -> int:
        return self.detections[0].candidate.track_id

    @property
    def tempo(self) -> float:
        return median(detection.candidate.fit.tempo for detection in self.detections)

    @property
    def semitones(self) -> float:
        return sorted(s.candidate.fit.semitones for s in self.detections)[len(self.detections) // 2]

    @property
    def heard(self) -> Span:
        return self.detections[0].start_seconds, self.detections[-1].start_seconds + WINDOW_SECONDS

    @property
    def expected(self) -> Span:
        """Its start and end, going by the parts of the track that were not heard."""
        first, last = (
            _origin(self.detections[:_NEAR_DETECTIONS]),
            _origin(self.detections[-_NEAR_DETECTIONS:]),
        )
        return first, last + self.track_seconds / self.tempo


def performances(
    guesses: Guesses, track_seconds: Mapping[int, float], music: list[Span]
) -> list[Performance]:
    joined: list[list[Detection]] = []
    for detection in sure_detections(guesses):
        if joined and _goes_on(joined[-1], detection, music):
            joined[-1].append(detection)
        else:
            joined.append([detection])
    wholes = (
        Performance(detections, track_seconds[detections[0].candidate.track_id]) for detections in joined
    )
    return [performance for whole in wholes for performance in _with_encores(whole, music)]


def sure_detections(guesses: Guesses) -> Iterator[Detection]:
    """A strong run carries faint guesses along, into the next song too. Those count only when in step."""
    for run in filter(_is_convincing, runs_of_detections(guesses)):
        best = max(detection.candidate.evidence for detection in run)
        bar = min(max(CONFIDENT, _SHARES_OF_BEST[0] * best), _SHARES_OF_BEST[1] * best)
        in_step = [False, *(later.follows(earlier) for earlier, later in pairwise(run)), False]
        for number, detection in enumerate(run):
            if detection.candidate.evidence >= bar or in_step[number] or in_step[number + 1]:
                yield detection


def _is_convincing(run: Sequence[Detection]) -> bool:
    """A wrong track that shares a vamp is detected again and again, but the band does not move through it.

    So a run must advance, or be confident in several passages of the track, or hold one detection
    that stands however many chances it had.
    """
    bar = CONFIDENT * (1 + _COST_PER_LOG_DETECTION * math.log(len(run)))
    in_step = sum(later.follows(earlier) for earlier, later in pairwise(run))
    passages = {detection.candidate.fit.offset_seconds // WINDOW_SECONDS for detection in run}
    sure = {
        d.candidate.fit.offset_seconds // WINDOW_SECONDS for d in run if d.candidate.evidence >= CONFIDENT
    }
    return (
        max(detection.candidate.evidence for detection in run) >= bar
        or len(sure) >= _LEAST_SURE_PASSAGES
        or (
            in_step >= _LEAST_IN_STEP_SHARE * len(run)
            and len(passages) >= _LEAST_NEW_PASSAGE_SHARE * len(run)
        )
    )


def _goes_on(before: Sequence[Detection], after: Detection, music: list[Span]) -> bool:
    if before[-1].candidate.track_id != after.candidate.track_id:
        return False
    left, resumed = before[-1].start_seconds + WINDOW_SECONDS, after.start_seconds
    longest = _LONGEST_SOLO_SECONDS if plays_throughout(music, left, resumed) else LONGEST_NOISE_SECONDS
    kept_time = abs(_origin(before[-_NEAR_DETECTIONS:]) - after.origin_seconds) < WINDOW_SECONDS
    return resumed - left < longest or kept_time


def _with_encores(whole: Performance, music: list[Span]) -> list[Performance]:
    """Split where the band takes it from the top. A chorus that comes again is no such place."""
    detections, played_seconds = whole.detections, whole.track_seconds / whole.tempo
    reach = max(2, round(played_seconds / WINDOW_SECONDS))
    is_overlong = whole.heard[1] - whole.heard[0] > 1.4 * played_seconds
    cuts = []
    for cut in range(2, len(detections) - 1):
        sides = detections[max(0, cut - reach) : cut], detections[cut : cut + reach]
        left, resumed = detections[cut - 1].start_seconds, detections[cut].start_seconds
        before, after = map(_origin, sides)
        furthest = max(detection.candidate.fit.offset_seconds for detection in sides[0]) / whole.tempo
        fall_seconds = min(left - before, furthest) + WINDOW_SECONDS - (resumed - after)
        strays = [[abs(s.origin_seconds - _origin(side)) for s in side] for side in sides]
        signs = (
            not plays_throughout(music, left, resumed + WINDOW_SECONDS),
            is_overlong and fall_seconds > 0.6 * played_seconds,
            all(sorted(side)[len(side) * 3 // 4] < _STRAIGHT_SECONDS for side in strays),
        )
        if fall_seconds > 1.5 * WINDOW_SECONDS and resumed - after > -WINDOW_SECONDS and sum(signs) >= 2:
            cuts.append((fmean(strays[0] + strays[1]), cut))
    if not cuts:
        return [whole]
    _, cut = min(cuts)
    parts = (Performance(part, whole.track_seconds) for part in (detections[:cut], detections[cut:]))
    return [performance for part in parts for performance in _with_encores(part, music)]


def _origin(detections: Sequence[Detection]) -> float:
    return median(detection.origin_seconds for detection in detections)
