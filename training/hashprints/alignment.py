"""Which passage of one version of a song is which passage of another."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter1d

from gigprint.core.arrays import Floats
from gigprint.core.matching.dtw import subsequence_dtw

PASSAGE_STEPS = 112

_PENALTY = 0.08
_PROBES = 4


class Passage(NamedTuple):
    first: int  # The two versions, by number.
    second: int
    semitones: int  # How much higher the second is.
    start: int  # The step of the first at which it begins.
    path: Floats  # For each of its steps, the step of the second.
    similarity: float
    rival: float  # The best similarity in any other key.


def align_versions(first: int, second: int, one: Floats, other: Floats, *, hop: int) -> list[Passage]:
    """The versions are unit vectors shaped (steps, channels, 12). One key holds for the whole song."""
    starts = range(0, len(one) - PASSAGE_STEPS, hop)
    if not starts or len(other) < 2 * PASSAGE_STEPS:
        return []
    keys = [np.roll(other, -roll, axis=2).reshape(len(other), -1) for roll in range(12)]
    passages = [one[start : start + PASSAGE_STEPS].reshape(PASSAGE_STEPS, -1) for start in starts]
    probes = [passages[int(n)] for n in np.linspace(0, len(passages) - 1, _PROBES + 2)[1:-1]]
    by_key = [np.mean([subsequence_dtw(p[::2] @ key[::2].T, _PENALTY)[0] for p in probes]) for key in keys]
    *_, runner_up, roll = np.argsort(by_key).tolist()
    aligned = []
    for start, passage in zip(starts, passages, strict=True):
        similarity, path = subsequence_dtw(passage @ keys[roll].T, _PENALTY)
        smooth = uniform_filter1d(path.astype(np.float32), 5, mode="nearest")
        aligned.append(Passage(first, second, roll, start, smooth, similarity, float(by_key[runner_up])))
    return aligned


def as_arrays(passages: list[Passage]) -> dict[str, np.ndarray]:
    return dict(zip(Passage._fields, map(np.array, zip(*passages, strict=True)), strict=True))


def from_arrays(arrays: dict[str, np.ndarray]) -> list[Passage]:
    return [Passage(*row) for row in zip(*(arrays[name] for name in Passage._fields), strict=True)]
