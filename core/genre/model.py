"""From features to genres: a linear expert for clean sound, one for reverberant sound, and a gate."""

from dataclasses import dataclass, fields
from functools import cache

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.chords.statistics import chord_statistics
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.features.vector import standardised
from gigprint.core.weights import weights

_HARDLY_A_HALL = 0.01


@dataclass(frozen=True, eq=False)
class GenreModel:
    """Each expert is shaped (feature vector + 1, genres), with its biases in the last row."""

    names: np.ndarray
    clean: Floats
    hall: Floats
    # A better expert for halls, which also takes `chord_statistics`. A library does not store those.
    hall_with_chords: Floats | None = None

    def probabilities(self, features: Floats, spectrogram: Spectrogram | None = None) -> Floats:
        rows, shipped_weights = inputs(features), weights("genre")
        in_hall, hall_logits = scipy.special.expit(rows @ shipped_weights["gate"]), rows @ self.hall
        if spectrogram is not None and self.hall_with_chords is not None and in_hall > _HARDLY_A_HALL:
            scale = {name: shipped_weights[f"chords.{name}"] for name in ("mean", "spread")}
            chords = standardised(chord_statistics(spectrogram), scale)
            hall_logits = np.concatenate([chords, rows]) @ self.hall_with_chords
        clean, hall = (scipy.special.softmax(logits, axis=-1) for logits in (rows @ self.clean, hall_logits))
        mixture: Floats = clean + np.asarray(in_hall)[..., np.newaxis] * (hall - clean)
        return mixture


@cache
def shipped() -> GenreModel:
    return GenreModel(*(weights("genre")[part.name] for part in fields(GenreModel)))


def inputs(features: Floats) -> Floats:
    rows = standardised(features, weights("genre"))
    return np.concatenate([rows, np.ones_like(rows[..., :1])], axis=-1)
