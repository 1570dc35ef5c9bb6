"""Fit and calibrate linear experts. With a few hundred examples, shrunk discriminants beat freer models."""

import warnings
from collections.abc import Callable

import numpy as np
import scipy
from sklearn.model_selection import StratifiedGroupKFold

from gigprint.core.arrays import Floats
from gigprint.core.genre.model import GenreModel, inputs
from gigprint.core.weights import weights

_FOLDS = 5
_PRIOR_EXAMPLES = 200  # The covariance leans to independence as if that many had shown it.
_DOUBTED_EXAMPLES = 2  # A small set that is told apart without fault is no proof of the next track.
_HALL_TEMPERING = 0.8


def folds(genres: np.ndarray, groups: np.ndarray, count: int) -> list[tuple[np.ndarray, np.ndarray]]:
    """The rows to fit on and those held out, with every group on one side."""
    count = min(count, len(set(groups)), np.unique(genres, return_counts=True)[1].max())
    with warnings.catch_warnings(action="ignore"):  # Of genres that are too small to be in every fold.
        splits = StratifiedGroupKFold(count, shuffle=True, random_state=0).split(genres, genres, groups)
        return [(fitted, held) for fitted, held in splits if len(held) and len(fitted)]


def discriminant(rows: Floats, classes: np.ndarray, count: int) -> Floats:
    """Fisher's, with equal priors, for rows that end in a 1. A class without examples never wins."""
    table = rows[:, :-1].astype(np.float64)
    present = np.bincount(classes, minlength=count) > 0
    centres = np.array([table[classes == k].mean(axis=0) if present[k] else table[0] for k in range(count)])
    strays = table - centres[classes]
    covariance = (strays.T @ strays + _PRIOR_EXAMPLES * 0.7 * np.eye(table.shape[1])) / (
        len(table) + _PRIOR_EXAMPLES
    )
    slopes = np.linalg.solve(covariance, centres.T)
    return np.vstack([slopes, -(centres.T * slopes).sum(axis=0) / 2 - 1e4 * ~present]).astype(np.float32)


def calibrated(
    fit: Callable[[np.ndarray], Floats], rows: Floats, classes: np.ndarray, groups: np.ndarray
) -> tuple[Floats, Floats]:
    """An expert at the temperature that suits unseen groups, and its logits for each row when held out.

    `fit` takes the numbers of the examples to learn from. `rows` is shaped (examples, takes, inputs).
    """
    expert = fit(np.arange(len(rows)))
    logits = np.zeros((*rows.shape[:2], expert.shape[1]), np.float32)
    for fitted, held in folds(classes, groups, _FOLDS):
        logits[held] = rows[held] @ fit(fitted)
    doubt = _DOUBTED_EXAMPLES / len(rows)
    truth = np.eye(expert.shape[1])[classes][:, np.newaxis] * (1 - doubt) + doubt / expert.shape[1]

    def loss(log_factor: float) -> float:
        """Brier's score. Under the log loss, a few odd labels would make every answer timid."""
        return float(((scipy.special.softmax(logits * np.exp(log_factor), axis=-1) - truth) ** 2).sum())

    factor = np.float32(np.exp(scipy.optimize.minimize_scalar(loss, bounds=(-7, 0), method="bounded").x))
    return expert * factor, logits * factor


def own_model(features: Floats, genres: np.ndarray, groups: np.ndarray) -> tuple[GenreModel, float]:
    """From clean tracks alone, with its cross-validated accuracy. A shipped map undoes what a hall does."""
    names, classes = np.unique(genres, return_inverse=True)
    rows = inputs(features)
    clean, logits = calibrated(
        lambda some: discriminant(rows[some], classes[some], len(names)), rows[:, np.newaxis], classes, groups
    )
    hall = _HALL_TEMPERING * weights("genre")["restoring"].astype(np.float32) @ clean
    return GenreModel(names, clean, hall), float(np.mean(logits[:, 0].argmax(axis=1) == classes))
