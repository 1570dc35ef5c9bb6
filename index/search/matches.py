"""Turn a candidate into the match that users see."""

from collections.abc import Iterable, Mapping

from gigprint.core.matching.decision import Candidate
from gigprint.index.results import Match, SearchBy, Track


def as_match(candidate: Candidate, copies: Iterable[int], tracks: Mapping[int, Track], by: SearchBy) -> Match:
    track = tracks[candidate.track_id]
    return Match(
        track=track,
        score=candidate.score,
        offset_seconds=min(max(0.0, candidate.fit.offset_seconds), track.seconds),
        semitones=candidate.fit.semitones,
        tempo=candidate.fit.tempo,
        copies=tuple(tracks[track_id] for track_id in copies),
        by=by,
    )
