"""Sort the library into recordings. The shortlist proposes each track's few candidates."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.shingles import track_probes
from gigprint.core.matching.copies import Overlap, copy_of, sound_seconds
from gigprint.core.matching.mixes import are_different_mixes
from gigprint.core.matching.places import check_performances
from gigprint.index.cache.encoding import EncodedTracks

_NEIGHBOURS = 4
_NEAR_SIMILARITY = 0.4
_CANDIDATES_PER_ROUND = 8


@dataclass
class Cluster:
    """The track with the most sound of a recording, and its copies."""

    head: int
    copies: dict[int, Overlap] = field(default_factory=dict)


def clusters(
    encoded: EncodedTracks, confirm: Callable[[int, int, Overlap], bool] = lambda *_: True
) -> list[Cluster]:
    """Each copy is checked against the head itself. A chain of overlaps could join unrelated tracks."""
    tracks = encoded.hashprints
    cluster_of: dict[int, Cluster] = {}
    twins: dict[tuple[str, bytes], int] = {}
    for track_id in sorted(tracks, key=lambda key: (-sound_seconds(tracks[key]), key)):
        codes = tracks[track_id].recording  # The songs of one file share its digest.
        twin = twins.setdefault(
            (encoded.contents[track_id].sha256, codes[:, codes.shape[1] // 2].tobytes()), track_id
        )
        near = [twin] if twin != track_id else candidates(tracks[track_id], encoded, own_id=track_id)
        tried: set[int] = set()
        for cluster in (cluster_of[other] for other in near if other in cluster_of):
            overlap = None if cluster.head in tried else copy_of(tracks[cluster.head], tracks[track_id])
            if overlap and confirm(cluster.head, track_id, overlap):
                cluster.copies[track_id], cluster_of[track_id] = overlap, cluster
                break
            tried.add(cluster.head)
        else:
            cluster_of[track_id] = Cluster(track_id)
    return [
        cluster for track_id, cluster in cluster_of.items() if cluster.head == track_id and cluster.copies
    ]


def copies_in(
    encoded: EncodedTracks, file: Hashprints, sound: Spectrogram, stored: Callable[[int], Spectrogram]
) -> dict[int, Overlap]:
    """How each of its copies in the library lies against a file."""
    overlaps = ((other, copy_of(file, encoded.hashprints[other])) for other in candidates(file, encoded))
    return {
        other: overlap
        for other, overlap in overlaps
        if overlap and not are_different_mixes(sound, stored(other), overlap.offset_seconds)
    }


def candidates(track: Hashprints, encoded: EncodedTracks, *, own_id: int | None = None) -> Iterator[int]:
    """Tracks with shingles close to this one's. A crowd of copies hides further ones, so it takes rounds."""
    (probes, codes), seen = track_probes(track), set() if own_id is None else {own_id}
    while len(seen) < len(encoded.hashprints):
        places = encoded.shortlist.neighbours(probes.shingles, _NEIGHBOURS, without=seen).places(probes)
        near = places.where(check_performances(places, codes, encoded.hashprints) > _NEAR_SIMILARITY)
        pairs = dict.fromkeys(zip(near.hypotheses.tolist(), near.owners.tolist(), strict=True))
        votes = Counter(owner for _, owner in pairs)
        found = [owner for owner, _ in votes.most_common(_CANDIDATES_PER_ROUND)]
        yield from found
        if not any(copy_of(track, encoded.hashprints[o]) for o in found):
            return
        seen.update(found)
