"""A file with a whole album fits a clip as well as the song's own file does, but is the worse answer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.matching.copies import copy_of, is_song_beside_album
from gigprint.core.matching.decision import CONFIDENT, Candidate

_LEAST_EVIDENCE = 0.5 * CONFIDENT
_AS_WELL_SHARE = 0.6


def without_albums(ranked: Sequence[Candidate], tracks: Mapping[int, Hashprints]) -> list[Candidate]:
    """An album gives its place to the song in it that fits about as well, if the library has that song."""
    kept = list(ranked)
    for album in (candidate for candidate in ranked if candidate.evidence >= _LEAST_EVIDENCE):
        for place, song in enumerate(kept):
            pair = tracks[album.track_id], tracks[song.track_id]
            if (
                song.evidence >= _AS_WELL_SHARE * album.evidence
                and is_song_beside_album(*pair)
                and copy_of(*pair)
            ):
                kept[place] = replace(song, evidence=max(song.evidence, album.evidence))
                kept = [candidate for candidate in kept if candidate.track_id != album.track_id]
                break
    return sorted(kept, key=lambda candidate: -candidate.evidence)
