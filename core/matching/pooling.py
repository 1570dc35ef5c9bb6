"""Add up what the excerpts of one long recording say about each track."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gigprint.core.matching.decision import Candidate

# A band keeps its key and, more or less, its tempo. Chance matches seldom do.
_SAME_KEY_SEMITONES = 0.5
_SAME_TEMPO_SHARE = 0.15

# In units of evidence, from `training/calibrate.py`.
SUPPORT_WEIGHT = 0.55
COST_PER_LOG_EXCERPT = 0.22  # Each further excerpt is another chance of a false positive.


def pooled(excerpts: Sequence[Sequence[Candidate]], *, chances: int) -> list[Candidate]:
    """Each track's best fit, backed by the other excerpts. Up to `chances` of them may be searched."""
    cost = COST_PER_LOG_EXCERPT * math.log(chances)
    candidates = (
        replace(best, evidence=best.evidence + SUPPORT_WEIGHT * support - cost)
        for best, support in supported(excerpts)
    )
    return sorted(candidates, key=lambda candidate: -candidate.evidence)


def supported(excerpts: Sequence[Sequence[Candidate]]) -> list[tuple[Candidate, float]]:
    """Excerpts of one song are not independent, so their sum is divided by the root of their number."""
    by_track: dict[int, list[Candidate]] = {}
    for candidate in sorted((c for excerpt in excerpts for c in excerpt), key=lambda c: -c.evidence):
        by_track.setdefault(candidate.track_id, []).append(candidate)
    spread = math.sqrt(max(1, len(excerpts) - 1))
    return [
        (
            best,
            sum(max(0, c.evidence) for c in others if played_alike(best, c.fit.semitones, c.fit.tempo))
            / spread,
        )
        for best, *others in by_track.values()
    ]


def played_alike(candidate: Candidate, semitones: float, tempo: float) -> bool:
    return abs(candidate.fit.semitones - semitones) <= _SAME_KEY_SEMITONES and math.isclose(
        candidate.fit.tempo, tempo, rel_tol=_SAME_TEMPO_SHARE
    )
