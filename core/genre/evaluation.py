"""scikit-learn's classic classifiers, cross-validated on the same folds."""

import time
import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.neural_network import MLPClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from sklearn.tree import DecisionTreeClassifier

from gigprint.core.arrays import Floats
from gigprint.core.features.vector import FAMILIES
from gigprint.core.genre.fitting import folds

FOLDS = 10


def _classifiers(examples: int, smallest_genre: int) -> dict[str, Any]:
    # Each genre's covariance must be estimated from that genre's examples alone.
    components = PCA(max(1, min(20, smallest_genre - 1)), random_state=0)
    return {
        "nearest neighbours": KNeighborsClassifier(min(5, examples), metric="cosine", weights="distance"),
        "SVM": SVC(C=4),
        "decision tree": DecisionTreeClassifier(random_state=0),
        "random forest": RandomForestClassifier(random_state=0),
        "multilayer perceptron": MLPClassifier((64,), alpha=1, max_iter=100, random_state=0),
        "AdaBoost": AdaBoostClassifier(
            DecisionTreeClassifier(max_depth=3, max_features="sqrt"), random_state=0
        ),
        "naive Bayes": GaussianNB(),
        "quadratic discriminant": make_pipeline(components, QuadraticDiscriminantAnalysis(reg_param=0.3)),
    }


def predictions(
    table: Floats, genres: np.ndarray, groups: np.ndarray
) -> Iterator[tuple[str, np.ndarray, float]]:
    """Each classifier's name, its answer for every example when that was held out, and its seconds."""
    # One example gives no covariance, so a genre that a fold leaves with one sits that fold out.
    splits = [(_with_company(fitted, genres), held) for fitted, held in folds(genres, groups, FOLDS)]
    smallest = min(np.unique(genres[fitted], return_counts=True)[1].min() for fitted, _ in splits)
    for name, classifier in _classifiers(min(len(fitted) for fitted, _ in splits), smallest).items():
        answers, started = genres.copy(), time.perf_counter()
        for fitted, held in splits:
            with warnings.catch_warnings(action="ignore"):
                model = make_pipeline(StandardScaler(), classifier)
                is_choice = len(set(genres[fitted])) > 1
                answers[held] = (
                    model.fit(table[fitted], genres[fitted]).predict(table[held])
                    if is_choice
                    else genres[fitted[0]]
                )
        yield name, answers, time.perf_counter() - started


def importances(table: Floats, genres: np.ndarray) -> dict[str, float]:
    """Each family's share of a random forest's decrease in impurity, the largest first."""
    shares = RandomForestClassifier(200, random_state=0).fit(table, genres).feature_importances_
    totals = np.add.reduceat(shares, np.cumsum([0, *FAMILIES.values()])[:-1])
    return dict(sorted(zip(FAMILIES, totals.tolist(), strict=True), key=lambda pair: -pair[1]))


def _with_company(rows: np.ndarray, genres: np.ndarray) -> np.ndarray:
    _, owners, counts = np.unique(genres[rows], return_inverse=True, return_counts=True)
    return np.asarray(rows[counts[owners] > 1])
