"""How well a clip fits one track, in units that do not depend on the music or the clip's length.

Two unrelated passages agree by chance, and more so the more each repeats itself: a drone or a
loop is a few independent observations however long it lasts. Their self-similarity gives the
standard deviation of that chance agreement, and a similarity divided by it is its significance.
"""

import heapq
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.hashprint.encoder import BITS

MOST_CANDIDATES = 30  # How many tracks are aligned in each view.
_LEAST_SELF_SIMILARITY = 0.25  # Per frame, so that a mostly silent clip is not significant by default.


@dataclass(frozen=True)
class Fit:
    significance: float
    offset_seconds: float
    semitones: float = 0.0
    tempo: float = 1.0
    melody: float = 0.0  # How well the melodies agree: 0 by chance, and at most about 1.


class Fits(NamedTuple):
    """The best tracks of each view, by id."""

    performance: dict[int, Fit]
    recording: dict[int, Fit]


def self_similarity(vectors: Floats) -> Floats:
    return vectors @ vectors.swapaxes(-1, -2)


def chance_deviation(one: Floats, other: Floats) -> float:
    """From two self-similarities: the standard deviation of the mean cosine, were one turned at random."""
    frames = one.shape[-1]
    return math.sqrt(max(float(np.vdot(one, other)) / one.size, _LEAST_SELF_SIMILARITY / frames) / BITS)


def leaders(scores: Mapping[int, float], most: int = MOST_CANDIDATES) -> list[int]:
    return heapq.nlargest(most, scores, key=scores.__getitem__)
