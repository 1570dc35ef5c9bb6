"""Fit the spaces of `core.similarity`, from a folder per genre with a folder per artist in each."""

import argparse
from pathlib import Path

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.audio.load import load_sound
from gigprint.core.audio.sources import open_source
from gigprint.core.features.statistics import COLUMNS
from gigprint.core.features.vector import SIZE, feature_vector, standardised
from gigprint.core.similarity.aspects import Aspect
from gigprint.core.similarity.space import OVERALL
from training.material import WEIGHTS_FOLDER, files_in

_DIMENSIONS = 32
_ASPECT_DIMENSIONS = 12
_SHRINKAGE = 0.2
# Genres span only nine directions. This much of all other variation tells songs of one genre apart.
_OTHER_VARIATION = 0.1


def fit(descriptions: Floats, genres: np.ndarray) -> dict[str, Floats]:
    mean, spread = descriptions.mean(axis=0), descriptions.std(axis=0) + 1e-3
    table = standardised(descriptions, {"mean": mean, "spread": spread})
    spaces = {"mean": mean, "spread": spread, OVERALL: _overall(table, genres)}
    for aspect in Aspect:
        columns = COLUMNS[aspect]
        variances, vectors = np.linalg.eigh(np.cov(table[:, columns].T))
        spaces[aspect] = np.zeros((SIZE, _ASPECT_DIMENSIONS))
        spaces[aspect][columns] = (
            vectors[:, -_ASPECT_DIMENSIONS:] / variances[-_ASPECT_DIMENSIONS:].sum() ** 0.5
        )
    return {name: array.astype(np.float32) for name, array in spaces.items()}


def _overall(table: Floats, genres: np.ndarray) -> Doubles:
    """Principal components, once what varies within a genre has been evened out."""
    centres = np.array([table[genres == genre].mean(axis=0) for genre in genres])
    within = (1 - _SHRINKAGE) * np.cov((table - centres).T) + _SHRINKAGE * np.eye(SIZE)
    variances, vectors = np.linalg.eigh(within)
    evening = vectors / variances**0.5
    variances, vectors = np.linalg.eigh(
        np.cov((centres @ evening).T) + _OTHER_VARIATION * np.cov((table @ evening).T)
    )
    projection: Doubles = evening @ vectors[:, -_DIMENSIONS:] * variances[-_DIMENSIONS:] ** 0.25
    return projection


def _same_genre(
    spaces: dict[str, Floats], descriptions: Floats, genres: np.ndarray, artists: np.ndarray
) -> float:
    table = standardised(descriptions, spaces)
    points = table @ spaces[OVERALL]
    cosines = points @ (points / np.linalg.norm(points, axis=1, keepdims=True)).T
    cosines[artists[:, np.newaxis] == artists] = -np.inf
    return float(np.mean(genres[np.argsort(-cosines)[:, :5]] == genres[:, np.newaxis]))


def train(music: Path) -> None:
    files, rows = list(files_in(music)), []
    for path in files:
        with open_source(path) as file:
            rows.append(feature_vector(load_sound(file)))
    descriptions = np.array(rows)
    genres, artists = np.array([path.relative_to(music).parts[:2] for path in files]).T
    shares = [
        _same_genre(
            fit(descriptions[fitted], genres[fitted]), descriptions[held], genres[held], artists[held]
        )
        for fitted, held in StratifiedGroupKFold(3, shuffle=True, random_state=0).split(
            descriptions, genres, artists
        )
    ]
    print(f"Among unseen artists, {np.mean(shares):.3f} of the five nearest by others share the genre")
    np.savez(WEIGHTS_FOLDER / "similarity.npz", allow_pickle=False, **fit(descriptions, genres))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.similarity", description=__doc__)
    parser.add_argument("music", type=Path, help="files named GENRE/ARTIST/CLIP")
    train(**vars(parser.parse_args()))
