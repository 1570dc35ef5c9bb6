"""The first pass over a large library: a coarse scan of every track, which picks a few for the exact one."""

from collections.abc import Callable, Iterable

import numpy as np

from core.arrays import Floats, Integers
from core.clip import Clip, as_variants
from core.hamming import best_of_each
from core.shelf import Shelf
from core.views import PERFORMANCE

# A frame of the recording view hears 0.6 s and one of the performance view 1.5 s, so these still overlap.
_RECORDING_STRIDE = 3
_PERFORMANCE_STRIDE = 4

Sieve = Callable[[Shelf, Integers], Floats]
"""Scores each track of a shelf. Those that are not among the ids get 0."""


def for_recordings(clip: Clip) -> Sieve:
    """A ninth of the exact scan's work."""
    coarse = as_variants([clip.recording_vectors], _RECORDING_STRIDE)
    return lambda shelf, ids: best_of_each(shelf.recording, shelf.frames, np.isin(shelf.ids, ids), coarse)


def for_performances(clip: Clip) -> Sieve:
    """A thirteenth of the exact scan's work. It leaves the unusual keys and tempos to the graph."""
    usual = [rendition.vectors[np.newaxis] for rendition in clip.renditions if rendition.is_usual]
    coarse = as_variants(usual, _PERFORMANCE_STRIDE)
    return lambda shelf, ids: best_of_each(
        shelf.performance, -(-shelf.frames // PERFORMANCE.hop_frames), np.isin(shelf.ids, ids), coarse
    )


def best_first(scored: Iterable[tuple[Shelf, Floats]]) -> list[int]:
    ids, scores = [np.zeros(0, np.int64)], [np.zeros(0, np.float32)]
    for shelf, of_shelf in scored:
        ids.append(shelf.ids)
        scores.append(of_shelf)
    ranked: list[int] = np.concatenate(ids)[np.argsort(-np.concatenate(scores), kind="stable")].tolist()
    return ranked
