"""From descriptions to genres: one linear expert for clean sound, one for halls, and a gate between them."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from core.arrays import Floats
from core.description import standardised
from core.weights import weights


@dataclass(frozen=True, eq=False)
class GenreModel:
    """Each expert is shaped (description + 1, genres), with its biases in the last row."""

    names: np.ndarray
    clean: Floats
    hall: Floats

    def probabilities(self, descriptions: Floats) -> Floats:
        rows = inputs(descriptions)
        return self.mixed(rows, scipy.special.expit(rows @ weights("genre")["gate"]))

    def mixed(self, rows: Floats, in_hall: Floats) -> Floats:
        clean, hall = (scipy.special.softmax(rows @ expert, axis=-1) for expert in (self.clean, self.hall))
        mixture: Floats = clean + np.asarray(in_hall)[..., np.newaxis] * (hall - clean)
        return mixture


@cache
def shipped() -> GenreModel:
    return GenreModel(*(weights("genre")[part] for part in ("names", "clean", "hall")))


def inputs(descriptions: Floats, scale: dict[str, Floats] | None = None) -> Floats:
    rows = standardised(descriptions, scale or weights("genre"))
    return np.concatenate([rows, np.ones_like(rows[..., :1])], axis=-1)
