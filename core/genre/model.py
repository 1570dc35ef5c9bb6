"""From features to genres: a linear expert for clean sound, one for reverberant sound, and a gate."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.features.vector import standardised
from gigprint.core.weights import weights


@dataclass(frozen=True, eq=False)
class GenreModel:
    """Each expert is shaped (feature vector + 1, genres), with its biases in the last row."""

    names: np.ndarray
    clean: Floats
    hall: Floats

    def probabilities(self, features: Floats) -> Floats:
        rows = inputs(features)
        return self.mixed(rows, scipy.special.expit(rows @ weights("genre")["gate"]))

    def mixed(self, rows: Floats, in_hall: Floats) -> Floats:
        clean, hall = (scipy.special.softmax(rows @ expert, axis=-1) for expert in (self.clean, self.hall))
        mixture: Floats = clean + np.asarray(in_hall)[..., np.newaxis] * (hall - clean)
        return mixture


@cache
def shipped() -> GenreModel:
    return GenreModel(*(weights("genre")[part] for part in ("names", "clean", "hall")))


def inputs(features: Floats) -> Floats:
    rows = standardised(features, weights("genre"))
    return np.concatenate([rows, np.ones_like(rows[..., :1])], axis=-1)
