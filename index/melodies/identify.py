"""Follow a hum from its contour to an answer."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.matching.albums import without_albums
from gigprint.core.matching.copies import distinct
from gigprint.core.matching.decision import CONFIDENT, Candidate, evidence_behind
from gigprint.core.melody.decision import rank, together, with_piece
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.search import search
from gigprint.index.melodies.cache import MelodySnapshot
from gigprint.index.results import Identification, Match, SearchBy
from gigprint.index.search.identify import SETTLED
from gigprint.index.search.matches import as_match


def identify_hums(
    hums: Sequence[Hum],
    snapshot: MelodySnapshot,
    hashprints: Mapping[int, Hashprints],
    *,
    among: Collection[int],
    top: int,
    clip_seconds: float,
    earlier: Sequence[Match] = (),
) -> Identification:
    """`hums` are the pieces of one clip. The `hashprints` tell which records are copies."""
    best: dict[int, Candidate] = {}
    for hum in hums:
        if any(candidate.evidence >= SETTLED for candidate in best.values()):
            break
        for candidate in rank(hum, search(hum, snapshot.melodies, np.fromiter(among, np.int64))):
            if before := best.get(candidate.track_id):
                candidate = with_piece(before, candidate)
            best[candidate.track_id] = candidate
    for match in earlier:
        if match.track.id in best:
            best[match.track.id] = together(
                best[match.track.id], min(evidence_behind(match.score), CONFIDENT)
            )
    ranked = sorted(best.values(), key=_evidence, reverse=True)[: 4 * top]
    records = without_albums([c for c in ranked if c.track_id in hashprints], hashprints)
    songs = distinct([c.track_id for c in records], hashprints, most=top)
    ranked = [c for c in ranked if c.track_id in songs or c.track_id not in hashprints][:top]
    return Identification(
        confident=bool(ranked) and ranked[0].evidence >= CONFIDENT,
        matches=tuple(
            as_match(c, songs.get(c.track_id, []), snapshot.tracks, SearchBy.MELODY) for c in ranked
        ),
        clip_seconds=clip_seconds,
        complete=True,
        library_version=snapshot.version,
        by=SearchBy.MELODY,
    )


def _evidence(candidate: Candidate) -> float:
    return candidate.evidence
