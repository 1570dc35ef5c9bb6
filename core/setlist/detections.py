"""Choose at most one track for each window, by the best path through the whole recording.

One window may be fooled or drowned. A run of windows that point to one track in one key is not.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.dsp.viterbi import best_path
from gigprint.core.matching.decision import CONFIDENT, Candidate

WINDOW_FRAMES = 128
WINDOW_SECONDS = WINDOW_FRAMES / FRAME_RATE
PROPOSING_EVIDENCE = 0.5 * CONFIDENT

_SAME_KEY_SEMITONES = 0.5
_RIVAL_SHARE = 0.5
_IN_STEP_SECONDS = 1.5
_IN_STEP_DRIFT = 0.03

# A window adds its evidence less the penalty, within these bounds, to a run that must earn its entry.
_WINDOW_PENALTY = 0.3 * CONFIDENT
_LEAST_GAIN, _MOST_GAIN = -0.15, 1.1
_IN_STEP_BONUS = 0.2
_ENTRY_PENALTY = 1.4

Guesses = Sequence[Sequence[Candidate]]  # For each window.


@dataclass(frozen=True)
class Detection:
    start_seconds: float
    candidate: Candidate

    @property
    def origin_seconds(self) -> float:
        """When the song began, had it been played straight through."""
        return self.start_seconds - self.candidate.fit.offset_seconds / self.candidate.fit.tempo

    def follows(self, earlier: "Detection") -> bool:
        """Whether the track has moved on as far as the clock."""
        elapsed, before, now = (
            self.start_seconds - earlier.start_seconds,
            earlier.candidate.fit,
            self.candidate.fit,
        )
        expected = before.offset_seconds + elapsed * (before.tempo + now.tempo) / 2
        return abs(now.offset_seconds - expected) < _IN_STEP_SECONDS + _IN_STEP_DRIFT * elapsed


def windows(spectrogram: Spectrogram) -> list[Spectrogram | None]:
    """None stands for a window with under a second of sound."""
    cut = (spectrogram[start : start + WINDOW_FRAMES] for start in range(0, len(spectrogram), WINDOW_FRAMES))
    return [window if window.audible().sum() >= FRAME_RATE else None for window in cut]


def runs_of_detections(guesses: Guesses) -> Iterator[list[Detection]]:
    by_track: dict[int, dict[int, Detection]] = {}
    proposals = set()
    for number, candidates in enumerate(guesses):
        # Gains are bounded, so a track that is far behind a clear leader must not tie with it.
        best = max((candidate.evidence for candidate in candidates), default=0)
        for candidate in (c for c in candidates if best < CONFIDENT or c.evidence >= _RIVAL_SHARE * best):
            by_track.setdefault(candidate.track_id, {})[number] = Detection(
                number * WINDOW_SECONDS, candidate
            )
            if candidate.evidence >= PROPOSING_EVIDENCE:
                proposals.add((candidate.track_id, candidate.fit.semitones))

    # State 0 is no known song, and each other one a track in a key.
    states = [{}, *(_in_key(by_track[track_id], semitones) for track_id, semitones in sorted(proposals))]
    gains = np.full((len(guesses), len(states)), _LEAST_GAIN, np.float32)
    gains[:, 0] = 0
    for state, detections in enumerate(states):
        for number, detection in detections.items():
            in_step = number - 1 in detections and detection.follows(detections[number - 1])
            gain = detection.candidate.evidence - _WINDOW_PENALTY + _IN_STEP_BONUS * in_step
            gains[number, state] = min(max(gain, _LEAST_GAIN), _MOST_GAIN)

    # A single window passes exactly where `identify` is confident.
    entry = min(_ENTRY_PENALTY, (CONFIDENT - _WINDOW_PENALTY) * math.sqrt(len(guesses)))
    path = best_path(gains, np.where(np.arange(len(states)), entry, 0).astype(np.float32))
    for state, numbers in groupby(range(len(path)), key=path.__getitem__):
        if run := [states[state][number] for number in numbers if gains[number, state] > 0]:
            yield run


def _in_key(detections: dict[int, Detection], semitones: float) -> dict[int, Detection]:
    return {
        n: s
        for n, s in detections.items()
        if abs(s.candidate.fit.semitones - semitones) <= _SAME_KEY_SEMITONES
    }
