"""Choose at most one track for each window, by the best path through the whole recording.

One window may be fooled or drowned. A run of windows that point to one track in one key is not.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from core.arrays import Doubles
from core.decision import CONFIDENT, Candidate
from core.spectrogram import FRAME_RATE, Spectrogram

WINDOW_FRAMES = 128
WINDOW_SECONDS = WINDOW_FRAMES / FRAME_RATE
PROPOSING_EVIDENCE = 0.5 * CONFIDENT

_SAME_KEY_SEMITONES = 0.5
_RIVAL_SHARE = 0.5
_IN_STEP_SECONDS = 1.5
_IN_STEP_DRIFT = 0.03

# A window adds its evidence less the toll, within these bounds, to a run that must earn its entry.
_TOLL = 0.4 * CONFIDENT
_LEAST_GAIN, _MOST_GAIN = -0.15, 1.1
_IN_STEP_BONUS = 0.2
_ENTRY = 1.8

Guesses = Sequence[Sequence[Candidate]]  # For each window.


@dataclass(frozen=True)
class Sighting:
    start_seconds: float
    candidate: Candidate

    @property
    def origin_seconds(self) -> float:
        """When the song began, had it been played straight through."""
        return self.start_seconds - self.candidate.fit.offset_seconds / self.candidate.fit.tempo

    def follows(self, earlier: "Sighting") -> bool:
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


def runs_of_sightings(guesses: Guesses) -> Iterator[list[Sighting]]:
    by_track: dict[int, dict[int, Sighting]] = {}
    proposals = set()
    for number, candidates in enumerate(guesses):
        # Gains are bounded, so a track that is far behind a clear leader must not tie with it.
        best = max((candidate.evidence for candidate in candidates), default=0)
        for candidate in (c for c in candidates if best < CONFIDENT or c.evidence >= _RIVAL_SHARE * best):
            by_track.setdefault(candidate.track_id, {})[number] = Sighting(number * WINDOW_SECONDS, candidate)
            if candidate.evidence >= PROPOSING_EVIDENCE:
                proposals.add((candidate.track_id, candidate.fit.semitones))

    # State 0 is no known song, and each other one a track in a key.
    states = [{}, *(_in_key(by_track[track_id], semitones) for track_id, semitones in sorted(proposals))]
    gains = np.full((len(guesses), len(states)), _LEAST_GAIN)
    gains[:, 0] = 0
    for state, sightings in enumerate(states):
        for number, sighting in sightings.items():
            in_step = number - 1 in sightings and sighting.follows(sightings[number - 1])
            gain = sighting.candidate.evidence - _TOLL + _IN_STEP_BONUS * in_step
            gains[number, state] = min(max(gain, _LEAST_GAIN), _MOST_GAIN)

    # A single window passes exactly where `identify` is confident.
    path = _best_path(gains, entry=min(_ENTRY, (CONFIDENT - _TOLL) * math.sqrt(len(guesses))))
    for state, numbers in groupby(range(len(path)), key=path.__getitem__):
        if run := [states[state][number] for number in numbers if gains[number, state] > 0]:
            yield run


def _in_key(sightings: dict[int, Sighting], semitones: float) -> dict[int, Sighting]:
    return {
        n: s
        for n, s in sightings.items()
        if abs(s.candidate.fit.semitones - semitones) <= _SAME_KEY_SEMITONES
    }


def _best_path(gains: Doubles, *, entry: float) -> list[int]:
    """Viterbi over gains shaped (windows, states). Entering any state but the first costs `entry`."""
    costs = np.where(np.arange(gains.shape[1]), entry, 0)
    totals = -costs
    stayed, leaders = np.empty(gains.shape, bool), []
    for window, row in enumerate(gains):
        leaders.append(int(totals.argmax()))
        entering = totals.max() - costs
        stayed[window] = totals >= entering
        totals = np.maximum(totals, entering) + row
    path, state = [], int(totals.argmax())
    for window in reversed(range(len(gains))):
        path.append(state)
        state = state if stayed[window, state] else leaders[window]
    return path[::-1]
