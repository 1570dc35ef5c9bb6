"""Sort the library into recordings. The graph proposes each track's few candidates, so the work is linear."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from core.copies import Overlap, copy_of, sound_seconds
from core.hashprints import Hashprints
from core.keys import probe_keys
from index.cache.coding import Coded

_NEIGHBOURS = 4
_NEAR_COSINE = 0.65
_CANDIDATES_PER_ROUND = 8


@dataclass
class Family:
    """The track with the most sound of a recording, and its copies."""

    head: int
    copies: dict[int, Overlap] = field(default_factory=dict)


def families(coded: Coded) -> list[Family]:
    """Each copy is checked against the head itself. A chain of overlaps could join unrelated tracks."""
    tracks = coded.hashprints
    family_of: dict[int, Family] = {}
    twins: dict[str, int] = {}
    for track_id in sorted(tracks, key=lambda key: (-sound_seconds(tracks[key]), key)):
        twin = twins.setdefault(coded.sha256[track_id], track_id)
        near = [twin] if twin != track_id else candidates(tracks[track_id], coded, own_id=track_id)
        tried: set[int] = set()
        for family in (family_of[other] for other in near if other in family_of):
            if family.head not in tried and (overlap := copy_of(tracks[family.head], tracks[track_id])):
                family.copies[track_id], family_of[track_id] = overlap, family
                break
            tried.add(family.head)
        else:
            family_of[track_id] = Family(track_id)
    return [family for track_id, family in family_of.items() if family.head == track_id and family.copies]


def copies_in(coded: Coded, file: Hashprints) -> dict[int, Overlap]:
    """How each of its copies in the library lies against a file."""
    overlaps = ((other, copy_of(file, coded.hashprints[other])) for other in candidates(file, coded))
    return {other: overlap for other, overlap in overlaps if overlap}


def candidates(track: Hashprints, coded: Coded, *, own_id: int | None = None) -> Iterator[int]:
    """Tracks with keys close to this one's. A crowd of copies hides further ones, so it takes rounds."""
    keys, seen = probe_keys(track), set() if own_id is None else {own_id}
    while len(seen) < len(coded.hashprints):
        probes, owners, cosines = coded.shortlist.neighbours(keys, _NEIGHBOURS, without=seen)
        near = cosines > _NEAR_COSINE
        pairs = dict.fromkeys(zip(probes[near].tolist(), owners[near].tolist(), strict=True))
        votes = Counter(owner for _, owner in pairs)
        found = [owner for owner, _ in votes.most_common(_CANDIDATES_PER_ROUND)]
        yield from found
        if not any(copy_of(track, coded.hashprints[o]) for o in found):
            return
        seen.update(found)
