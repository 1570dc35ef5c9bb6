"""Lay chords out in bars, as a player reads them."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile, groupby
from statistics import mode

from gigprint.core.notation.harmony import Harmony
from gigprint.core.notation.spelling import NO_CHORD_LABEL

BARS_PER_ROW = 4


@dataclass(frozen=True)
class Bar:
    start_seconds: float
    beats: tuple[str, ...]  # The label that sounds on each.

    @property
    def changes(self) -> list[tuple[int, str]]:
        """The first chord, and each that follows it, with its beat."""
        return [(n, label) for n, label in enumerate(self.beats) if n == 0 or label != self.beats[n - 1]]

    @property
    def is_rest(self) -> bool:
        return set(self.beats) == {NO_CHORD_LABEL}


def chart(harmony: Harmony) -> list[Bar]:
    """From the first chord to the last, with a long pause as one bar. Without a tempo, a bar a chord."""
    if not harmony.bars or not harmony.bpm:
        return [Bar(chord.start_seconds, (chord.label,)) for chord in harmony.played]
    starts, half_beat = [chord.start_seconds for chord in harmony.chords], 30 / harmony.bpm
    bars = [
        Bar(beats[0], tuple(harmony.chords[bisect_right(starts, at + half_beat) - 1].label for at in beats))
        for beats in harmony.bars
    ]
    shown: list[Bar] = []
    for is_rest, run in groupby(dropwhile(lambda bar: bar.is_rest, bars), key=lambda bar: bar.is_rest):
        alike = list(run)
        shown += alike[:1] if is_rest and len(alike) > 2 * BARS_PER_ROW else alike
    while shown and shown[-1].is_rest:
        shown.pop()
    return shown


def bar_at(bars: Sequence[Bar], seconds: float) -> int:
    return max(0, bisect_right([bar.start_seconds for bar in bars], seconds) - 1)


def meter(harmony: Harmony) -> int | None:
    """Beats in the usual bar."""
    return max(3, mode(len(bar) for bar in harmony.bars)) if harmony.bars else None


def progression(harmony: Harmony, start_seconds: float, end_seconds: float, *, most: int) -> list[str]:
    """The labels in a passage. A loop is given once."""
    heard = [c for c in harmony.played if c.end_seconds > start_seconds and c.start_seconds < end_seconds]
    labels = [label for label, _ in groupby(chord.label for chord in heard)][:most]
    period = next((n for n in range(1, len(labels)) if labels[n:] == labels[:-n]), len(labels))
    return labels[:period]
