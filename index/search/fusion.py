"""Let two clips of one song, neither enough alone, add up."""

from collections.abc import Sequence
from dataclasses import replace

from gigprint.core.matching.decision import CONFIDENT, Candidate, evidence_behind
from gigprint.core.matching.pooling import played_alike, pooled
from gigprint.index.results import Match

# Each clip must speak for the track itself, since they may be of two songs.
_LEAST_EVIDENCE = 0.2 * CONFIDENT
_MOST_EARLIER_EVIDENCE = 0.8 * CONFIDENT


def with_earlier(candidate: Candidate, earlier: Sequence[Match]) -> Candidate:
    for match in earlier:
        before = min(evidence_behind(match.score), _MOST_EARLIER_EVIDENCE)
        if (
            match.track.id == candidate.track_id
            and min(before, candidate.evidence) >= _LEAST_EVIDENCE
            and played_alike(candidate, match.semitones, match.tempo)
        ):
            [together] = pooled([[candidate], [replace(candidate, evidence=before)]], chances=2)
            return replace(candidate, evidence=max(together.evidence, candidate.evidence))
    return candidate
