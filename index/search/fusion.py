"""Let two clips of one song, neither enough alone, add up."""

import math
from collections.abc import Sequence
from dataclasses import replace

from gigprint.core.matching.decision import CONFIDENT, Candidate, evidence_behind
from gigprint.index.results import Match

# A band keeps its key and, more or less, its tempo. Chance matches seldom do.
_SAME_KEY_SEMITONES = 0.5
_SAME_TEMPO_SHARE = 0.15
# Each clip must speak for the track itself, since they may be of two songs.
_LEAST_EVIDENCE = 0.2 * CONFIDENT
_MOST_EARLIER_EVIDENCE = 0.8 * CONFIDENT
# Two clips of one song are not independent: a wrong track that suits one tends to suit the other.
_SUM_FOR_CONFIDENCE = 1.3


def with_earlier(candidate: Candidate, earlier: Sequence[Match]) -> Candidate:
    for match in earlier:
        before = min(evidence_behind(match.score), _MOST_EARLIER_EVIDENCE)
        if (
            match.track.id == candidate.track_id
            and min(before, candidate.evidence) >= _LEAST_EVIDENCE
            and abs(match.semitones - candidate.fit.semitones) <= _SAME_KEY_SEMITONES
            and math.isclose(match.tempo, candidate.fit.tempo, rel_tol=_SAME_TEMPO_SHARE)
        ):
            together = (before + candidate.evidence) / _SUM_FOR_CONFIDENCE
            return replace(candidate, evidence=max(together, candidate.evidence))
    return candidate
