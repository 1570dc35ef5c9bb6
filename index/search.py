"""Follow a clip from its spectrogram to an answer."""

import math
import time
from collections.abc import Collection, Sequence

from core.albums import without_albums
from core.clip import Clip, excerpts
from core.copies import distinct
from core.decision import CONFIDENT, Candidate
from core.spectrogram import Spectrogram
from index.narrowing import SETTLED, Narrowing
from index.results import Identification, Match
from index.second_clip import with_earlier
from index.snapshots import Snapshot

# Each further excerpt is another chance of a false alarm.
_COST_PER_LOG_EXCERPT = 0.18


def identify(
    spectrogram: Spectrogram,
    snapshot: Snapshot,
    *,
    among: Collection[int],
    top: int,
    exhaustive: bool,
    budget_seconds: float,
    earlier: Sequence[Match] = (),
) -> Identification:
    deadline = math.inf if exhaustive else time.monotonic() + budget_seconds
    stretches = excerpts(spectrogram)
    handicap = _COST_PER_LOG_EXCERPT * math.log(len(stretches))
    best: dict[int, Candidate] = {}
    for number, (start_seconds, excerpt) in enumerate(stretches, start=1):
        narrowing = Narrowing(Clip.prepare(excerpt, snapshot.encoder), snapshot.coded, among, deadline)
        candidates, complete = narrowing.candidates(exhaustive=exhaustive), narrowing.complete
        for candidate in candidates:
            candidate = candidate.for_whole_clip(start_seconds, handicap)
            best[candidate.track_id] = max(candidate, best.get(candidate.track_id, candidate), key=_evidence)
        if max(map(_evidence, best.values()), default=0) >= SETTLED:
            break
        if time.monotonic() > deadline:
            complete = complete and number == len(stretches)
            break

    ranked = sorted((with_earlier(c, earlier) for c in best.values()), key=_evidence, reverse=True)
    ranked = without_albums(ranked, snapshot.coded.hashprints)
    songs = distinct([candidate.track_id for candidate in ranked], snapshot.coded.hashprints, most=top)
    return Identification(
        confident=bool(ranked) and ranked[0].evidence >= CONFIDENT,
        matches=tuple(_match(c, songs[c.track_id], snapshot) for c in ranked if c.track_id in songs),
        clip_seconds=spectrogram.seconds,
        complete=complete,
        library_version=snapshot.version,
    )


def _evidence(candidate: Candidate) -> float:
    return candidate.evidence


def _match(candidate: Candidate, copies: list[int], snapshot: Snapshot) -> Match:
    track = snapshot.tracks[candidate.track_id]
    return Match(
        track=track,
        score=candidate.score,
        offset_seconds=min(max(0.0, candidate.fit.offset_seconds), track.seconds),
        semitones=candidate.fit.semitones,
        tempo=candidate.fit.tempo,
        copies=tuple(snapshot.tracks[track_id] for track_id in copies),
    )
