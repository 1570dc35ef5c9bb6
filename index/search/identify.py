"""Follow a clip from its spectrogram to an answer."""

from collections.abc import Collection, Sequence

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.query import excerpts, prepare_query
from gigprint.core.matching.albums import without_albums
from gigprint.core.matching.copies import distinct
from gigprint.core.matching.decision import CONFIDENT, Candidate, rank
from gigprint.core.matching.pooling import pooled
from gigprint.core.matching.significance import Scan, align, hamming_scan
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.results import Identification, Match, SearchBy
from gigprint.index.search.cascade import Budget, shortlists
from gigprint.index.search.fusion import with_earlier
from gigprint.index.search.matches import as_match

# A few tracks show less of the background than the whole library, so they must clear the bar by a margin.
SETTLED = 1.3 * CONFIDENT


def search(
    excerpt: Spectrogram, snapshot: Snapshot, among: Collection[int], budget: Budget | None
) -> list[Candidate]:
    """The tracks that fit a few seconds of sound, best first."""
    query, tracks = prepare_query(excerpt, snapshot.encoder), snapshot.encoded.hashprints
    scans: dict[int, Scan] = {}
    fits = None
    for shortlist in shortlists(query, snapshot.encoded, among, budget):
        scans |= {track_id: hamming_scan(query, tracks[track_id]) for track_id in shortlist}
        fits = align(query, scans, done=fits)
        candidates = rank(fits, tracks)
        if candidates[0].evidence >= SETTLED:
            break
    return candidates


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
    budget = None if exhaustive else Budget(budget_seconds)
    stretches = excerpts(spectrogram)
    found: list[list[Candidate]] = []
    ranked: list[Candidate] = []
    for start_seconds, excerpt in stretches:
        if found and (ranked[0].evidence >= SETTLED or (budget and not budget.allows_more())):
            break
        found.append([one.for_whole_clip(start_seconds) for one in search(excerpt, snapshot, among, budget)])
        ranked = pooled(found, chances=len(stretches))
    ranked = sorted((with_earlier(one, earlier) for one in ranked), key=lambda one: -one.evidence)
    ranked = without_albums(ranked, snapshot.encoded.hashprints)
    songs = distinct([candidate.track_id for candidate in ranked], snapshot.encoded.hashprints, most=top)
    return Identification(
        confident=bool(ranked) and ranked[0].evidence >= CONFIDENT,
        matches=tuple(
            as_match(c, songs[c.track_id], snapshot.tracks, SearchBy.SOUND)
            for c in ranked
            if c.track_id in songs
        ),
        clip_seconds=spectrogram.seconds,
        complete=budget is None or budget.sufficed,
        library_version=snapshot.version,
    )
