"""The stretches of a recording in which music plays."""

from itertools import pairwise
from statistics import median_low

from gigprint.core.activity.detector import Activity, runs
from gigprint.core.arrays import Levels
from gigprint.core.dsp.spectrogram import FRAME_RATE

Span = tuple[float, float]  # In seconds.

_SHORTEST_PAUSE_SECONDS = 2
_LONGEST_BREATH_SECONDS = 11


def unbroken_spans(activity: Levels) -> list[Span]:
    return [(first / FRAME_RATE, last / FRAME_RATE) for first, last in runs(activity == Activity.MUSIC)]


def bridged(played: list[Span]) -> list[Span]:
    """A break of a few seconds lies inside a song, unless this band never pauses for much longer."""
    usual_pause = median_low([after[0] - before[1] for before, after in pairwise(played)] or [0])
    shortest = min(max(usual_pause / 2.5, _SHORTEST_PAUSE_SECONDS), _LONGEST_BREATH_SECONDS)
    spans: list[Span] = []
    for start, end in played:
        spans.append((spans.pop()[0] if spans and start - spans[-1][1] < shortest else start, end))
    return spans


def plays_throughout(music: list[Span], start: float, end: float) -> bool:
    return any(first <= start and end <= last for first, last in music)
