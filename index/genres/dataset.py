"""Labelled tracks, ready to learn from."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.features.vector import has_embedding
from gigprint.index.cache.features import TrackFeatures
from gigprint.index.duplicates.clusters import clusters
from gigprint.index.errors import GenreError
from gigprint.index.genres.results import LEAST_GROUPS, LEAST_TRACKS, MOST_GENRES, Label, genre_key
from gigprint.index.results import Failure


@dataclass(frozen=True, eq=False)
class Examples:
    features: Floats
    genres: np.ndarray
    groups: np.ndarray
    too_few: dict[str, int]
    failed: tuple[Failure, ...]

    @property
    def counts(self) -> dict[str, int]:
        return dict(Counter(self.genres.tolist()).most_common())


def gather(
    track_features: TrackFeatures | None, labels: Mapping[int, Label], failed: Iterable[Failure] = ()
) -> Examples:
    vectors = track_features.vectors if track_features else {}
    ids = [key for key in labels if key in vectors and has_embedding(vectors[key])]
    names = usual_spellings(labels[key].genre for key in ids)
    genres = np.array([names[genre_key(labels[key].genre)] for key in ids], object)
    groups = _groups(ids, labels, track_features) if track_features and ids else np.zeros(0)
    counts, failures = Counter(genres.tolist()), tuple(failed)
    enough = [
        name
        for name, count in counts.most_common(MOST_GENRES)
        if count >= LEAST_TRACKS and len(set(groups[genres == name])) >= LEAST_GROUPS
    ]
    if len(enough) < 2:
        found = [
            f"{name} has {count} by {len(set(groups[genres == name]))}"
            for name, count in counts.most_common(8)
        ]
        first = [
            f"{len(failures)} files failed, first {failure.path}: {failure.error}."
            for failure in failures[:1]
        ]
        need = f"at least 2 genres are needed, each with {LEAST_TRACKS} tracks by {LEAST_GROUPS} artists."
        have = f"Here {', '.join(found)}." if found else "No track has a genre."
        raise GenreError(" ".join(["Too few examples:", need, have, *first]))
    kept = np.isin(genres, enough)
    table = np.array([vectors[key] for key in ids])
    too_few = {name: count for name, count in counts.most_common() if name not in enough}
    return Examples(table[kept], genres[kept].astype(str), groups[kept], too_few, failures)


def usual_spellings(names: Iterable[str]) -> dict[str, str]:
    """By `genre_key`."""
    spellings: dict[str, str] = {}
    for name, _ in Counter(names).most_common():
        spellings.setdefault(genre_key(name), name)
    return spellings


def _groups(ids: list[int], labels: Mapping[int, Label], track_features: TrackFeatures) -> np.ndarray:
    """Tracks are tied by their artist and by being copies. One that names no artist stands alone."""
    ties = [
        (track_id, f"artist {genre_key(artist)}")
        for track_id in ids
        for artist in (labels[track_id].artist, track_features.snapshot.tracks[track_id].artist)
        if artist
    ]
    for cluster in clusters(track_features.snapshot.encoded):
        ties += [(track_id, f"copy {cluster.head}") for track_id in (cluster.head, *cluster.copies)]
    nodes = {key: n for n, key in enumerate(dict.fromkeys([*ids, *(end for tie in ties for end in tie)]))}
    ends = np.array([[nodes[end] for end in tie] for tie in ties], int).reshape(-1, 2).T
    graph = scipy.sparse.coo_array((np.ones(len(ties)), tuple(ends)), shape=(len(nodes), len(nodes)))
    return np.asarray(scipy.sparse.csgraph.connected_components(graph, directed=False)[1][: len(ids)])
