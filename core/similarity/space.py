"""From feature vectors to points, one space for each aspect and one for all of them together.

`training/similarity.py` fits the spaces. They ship with the package, so that a score means the same
in a library of two tracks and of a million.
"""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.features.statistics import COLUMNS
from gigprint.core.features.vector import standardised
from gigprint.core.similarity.aspects import Aspect, Trait
from gigprint.core.weights import weights

OVERALL = "overall"

_CLEAR_DEVIATIONS = 0.6
_MOST_TRAITS = 2
# What to call two sounds that are both low, neither, or both high in an aspect's first statistic.
_TRAITS = {
    Aspect.TIMBRE: (Trait.DARK, Trait.TIMBRE, Trait.BRIGHT),
    Aspect.RHYTHM: (Trait.FLOWING, Trait.RHYTHM, Trait.STEADY_BEAT),
    Aspect.HARMONY: (Trait.BLURRED_CHORDS, Trait.HARMONY, Trait.PLAIN_CHORDS),
    Aspect.DYNAMICS: (Trait.EVEN_LOUDNESS, Trait.DYNAMICS, Trait.WIDE_DYNAMICS),
}


def points(features: Floats, by: Aspect | None) -> Floats:
    """Two sounds picked at random lie about the root of 2 apart."""
    projected: Floats = _standardised(features) @ weights("similarity")[by or OVERALL]
    # In the many dimensions of the whole, the direction says more than how extreme a sound is.
    return projected if by else projected / (np.linalg.norm(projected, axis=-1, keepdims=True) + 1e-9)


def score(squared_distance: float) -> float:
    """1 for the same features, and one half for an average pair."""
    return float(2 ** (-max(0.0, squared_distance) / 2))


def has(features: Floats, aspect: Aspect | None) -> np.ndarray:
    return ~np.isnan(features[..., COLUMNS[aspect or Aspect.TIMBRE].start])


def aspect_scores(one: Floats, other: Floats) -> dict[Aspect, float]:
    known = [aspect for aspect in Aspect if has(one, aspect) and has(other, aspect)]
    return {aspect: score(((points(one, aspect) - points(other, aspect)) ** 2).sum()) for aspect in known}


def shared_traits(one: Floats, other: Floats, by: Aspect | None) -> tuple[Trait, ...]:
    """Words for the aspects in which two feature vectors are most alike."""
    scores = aspect_scores(one, other)
    best, *rest = [by] if by else sorted(scores, key=lambda aspect: -scores[aspect])[:_MOST_TRAITS]
    deviations = _standardised(np.array([one, other]))
    traits = []
    for aspect in (best, *(aspect for aspect in rest if scores[aspect] > score(2))):
        leading = deviations[:, COLUMNS[aspect].start]
        side = int((leading > _CLEAR_DEVIATIONS).all()) - int((leading < -_CLEAR_DEVIATIONS).all())
        traits.append(_TRAITS[aspect][1 + side])
    return tuple(traits)


def _standardised(features: Floats) -> Floats:
    return standardised(features, weights("similarity"))
