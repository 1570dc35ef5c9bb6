"""Lay the library out in two dimensions."""

from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.similarity import space
from gigprint.index.cache.features import TrackFeatures
from gigprint.index.files.outputs import write_output
from gigprint.index.plots.figures import PICTURE_SUFFIXES, save
from gigprint.index.results import Projection

MAP_SUFFIXES = (*PICTURE_SUFFIXES, ".html")

_LEAST_TRACKS_FOR_TSNE = 5


def draw_library(
    track_features: TrackFeatures, genres: dict[int, str], projection: Projection, target: Path
) -> None:
    from gigprint.core.plots.library_map import Dot, draw_map, map_page

    points = space.points(np.array(list(track_features.vectors.values())), None)
    if projection == Projection.TSNE and len(points) >= _LEAST_TRACKS_FOR_TSNE:
        places, method = _tsne(points), "t-SNE"
    else:
        places, method = _principal(points), "PCA"
    dots = [
        Dot(track_features.snapshot.tracks[key].name, genres.get(key, "")) for key in track_features.vectors
    ]
    if target.suffix.lower() == ".html":
        write_output(target, map_page(places, dots, method).encode())
    else:
        save(lambda: draw_map(places, dots, method), target)


def _principal(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    places: Floats = centred @ np.linalg.eigh(centred.T @ centred)[1][:, :-3:-1]
    return places


def _tsne(points: Floats) -> Floats:
    from sklearn.manifold import TSNE

    # Equal points, as of copies, would leave it nothing to divide by.
    start = _principal(points) * 1e-3 + np.random.default_rng(0).normal(0, 1e-6, (len(points), 2))
    layout = TSNE(perplexity=min(30, (len(points) - 1) / 3), init=start.astype(np.float32), random_state=0)
    return np.asarray(layout.fit_transform(points), np.float32)
