"""Say once of each song that it is playing, as soon as the latest windows of a stream are sure of it."""

from collections import deque
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median

from gigprint.core.matching.decision import CONFIDENT, Candidate
from gigprint.core.setlist.detections import PROPOSING_EVIDENCE, WINDOW_FRAMES, WINDOW_SECONDS, Detection
from gigprint.core.setlist.performances import LONGEST_NOISE_SECONDS, sure_detections

_HOPS_PER_WINDOW = 4
HOP_FRAMES = WINDOW_FRAMES // _HOPS_PER_WINDOW

# A stream gives chance a thousand windows in an hour, so one that decides alone must be far above it.
_CLEAR_EVIDENCE = 2 * CONFIDENT
_WINDOWS_KEPT = 10
_DETECTIONS_KEPT = 200


class Announcer:
    """Takes a window's candidates at every hop. What it keeps does not grow with the stream."""

    def __init__(self) -> None:
        hops = _WINDOWS_KEPT * _HOPS_PER_WINDOW
        self._recent: deque[Sequence[Candidate]] = deque([()] * hops, maxlen=hops)
        self.playing: dict[int, deque[Detection]] = {}  # Versions of one song may take turns in the lead.

    def push(
        self, start_seconds: float, candidates: Sequence[Candidate], track_seconds: Mapping[int, float]
    ) -> Detection | None:
        """The window's detection, if it is the first of a performance. The best candidate comes first."""
        self._recent.append(candidates)
        if not (sure := self._sure()):
            return None
        detection, track_id = replace(sure, start_seconds=start_seconds), sure.candidate.track_id
        proposed = {one.track_id for one in candidates if one.evidence >= PROPOSING_EVIDENCE} | {track_id}
        self.playing = {key: earlier for key, earlier in self.playing.items() if key in proposed}
        if track_id in self.playing and not _is_again(self.playing[track_id], detection, track_seconds):
            self.playing[track_id].append(detection)
            return None
        self.playing[track_id] = deque([detection], maxlen=_DETECTIONS_KEPT)
        return detection

    def _sure(self) -> Detection | None:
        """A clear window, or the latest of those that a set list would accept, taken end to end."""
        if not (latest := self._recent[-1]):
            return None
        if latest[0].evidence >= _CLEAR_EVIDENCE:
            return Detection(0, latest[0])
        guesses = list(self._recent)[_HOPS_PER_WINDOW - 1 :: _HOPS_PER_WINDOW]
        return next((one for one in sure_detections(guesses) if one.candidate is latest[0]), None)


def _is_again(earlier: Sequence[Detection], now: Detection, track_seconds: Mapping[int, float]) -> bool:
    """Whether the song has had time to end, and now begins again or returns after a long break."""
    fit = now.candidate.fit
    end = median(one.origin_seconds for one in earlier) + track_seconds[now.candidate.track_id] / fit.tempo
    is_from_the_top = fit.offset_seconds < WINDOW_SECONDS and now.origin_seconds > end - WINDOW_SECONDS
    return is_from_the_top or now.start_seconds > max(end, earlier[-1].start_seconds + LONGEST_NOISE_SECONDS)
