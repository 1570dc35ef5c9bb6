"""Follow a clip from its spectrogram to an answer."""

from collections.abc import Collection, Sequence

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.query import excerpts, performance_query, recording_query
from gigprint.core.matching.albums import without_albums
from gigprint.core.matching.copies import distinct
from gigprint.core.matching.decision import CONFIDENT, Candidate, rank
from gigprint.core.matching.exact import exact_fits
from gigprint.core.matching.performance import PerformanceSearch
from gigprint.core.matching.pooling import pooled
from gigprint.core.matching.recording import RecordingSearch
from gigprint.core.matching.significance import Fits
from gigprint.index.cache.snapshots import Snapshot
from gigprint.index.results import Identification, Match, SearchBy
from gigprint.index.search.cascade import Budget, Cascade
from gigprint.index.search.fusion import with_earlier
from gigprint.index.search.matches import as_match

# A few tracks show less of the background than the whole library, so they must clear the bar by a margin.
SETTLED = 1.3 * CONFIDENT
# The first round sees least of it, and ends a search before any other key or tempo is tried.
_CLEAR_RECORDING = 2.5 * CONFIDENT
_SPARE_RIVALS = 2  # Some may be copies of each other.


def search(
    excerpt: Spectrogram, snapshot: Snapshot, among: Collection[int], budget: Budget | None, *, top: int = 5
) -> list[Candidate]:
    """The tracks that fit a few seconds of sound, best first. Without a budget, every one is scanned."""
    tracks, encoder = snapshot.encoded.hashprints, snapshot.encoder
    if budget is None:
        return rank(exact_fits(excerpt, encoder, {key: tracks[key] for key in among}), tracks)

    recordings = RecordingSearch(recording_query(excerpt, encoder), tracks)
    cascade = Cascade(snapshot.encoded, among, budget, recordings.query)
    for group in cascade.clear_recordings(rivals=top + _SPARE_RIVALS):
        recordings.scan(group)
        candidates = rank(Fits({}, recordings.fits()), tracks)
        if candidates[0].evidence >= _CLEAR_RECORDING:
            return candidates

    performances = PerformanceSearch(performance_query(excerpt, encoder), tracks)
    performances.scan(cascade.usual_performances(performances.query))
    candidates = rank(Fits(performances.fits(), recordings.fits()), tracks)
    if candidates[0].evidence >= SETTLED or not cascade.has_more():
        return candidates

    recordings.scan(cascade.faint_recordings())
    performances.scan(cascade.unusual_performances(performances.query))
    return rank(Fits(performances.fits(), recordings.fits()), tracks)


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
        found.append(
            [one.for_whole_clip(start_seconds) for one in search(excerpt, snapshot, among, budget, top=top)]
        )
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
        complete=snapshot.is_whole and (budget is None or budget.sufficed),
        library_version=snapshot.version,
    )
