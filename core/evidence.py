"""How well a clip fits one track, in units that do not depend on the music or the clip's length.

Two unrelated passages agree by chance, and more so the more each repeats itself: a drone or a
loop is a few independent observations however long it lasts. Their self-similarity gives the
spread of that chance agreement, and a similarity divided by the spread is its significance.
"""

from dataclasses import dataclass

import numpy as np

from core.alignment import align
from core.arrays import Floats
from core.clip import Clip
from core.hamming import Cells
from core.hashprints import BITS, Hashprints, passage
from core.views import PERFORMANCE, RECORDING

_PLACES_PER_TRACK = 2

# Most bands stay near the original, so of two equal fits the nearer is likelier.
_COST_PER_SEMITONE = 0.02
_COST_PER_LOG_TEMPO = 0.2


@dataclass(frozen=True)
class Fit:
    significance: float
    offset_seconds: float
    semitones: float = 0.0
    tempo: float = 1.0


def as_performance(clip: Clip, track: Hashprints, cells: Cells) -> Fit:
    """Align the clip at the scan's best places in the track, and keep the best."""
    places = np.argsort(-cells.similarity)[:_PLACES_PER_TRACK]
    return max(
        (_aligned(clip, track, cells.variant[place], cells.position[place]) for place in places),
        key=lambda fit: fit.significance,
    )


def as_recording(clip: Clip, track: Hashprints, cells: Cells) -> Fit:
    """The same recording cannot drift, so the scan's position stands and only the bits soften."""
    position = int(cells.position[cells.similarity.argmax()])
    heard = clip.recording_vectors
    stored = passage(track.recording, position, heard.shape[1])
    by_band = np.maximum((heard * stored).sum(axis=2).mean(axis=1), 0)
    spread = _chance_spread(_self_similarity(heard), _self_similarity(stored))
    return Fit(float(np.sqrt(np.mean(by_band**2))) / spread, position / RECORDING.frame_rate)


def _aligned(clip: Clip, track: Hashprints, variant: int, position: int) -> Fit:
    rendition = clip.renditions[variant]
    alignment = align(rendition.vectors, track.performance[0], near=position)
    # Warping undoes any likeness between the two patterns of repeats, so each counts alone.
    heard = _self_similarity(rendition.vectors)
    stored = _self_similarity(passage(track.performance[0], position, len(rendition.vectors)))
    spread = np.sqrt(_chance_spread(heard, heard) * _chance_spread(stored, stored))
    prior = (1 - _COST_PER_SEMITONE * abs(rendition.semitones)) * (
        1 - _COST_PER_LOG_TEMPO * abs(np.log(rendition.tempo))
    )
    return Fit(
        float(prior * alignment.similarity / spread),
        alignment.start / PERFORMANCE.frame_rate,
        rendition.semitones,
        rendition.tempo * alignment.slope,
    )


def _self_similarity(vectors: Floats) -> Floats:
    return vectors @ vectors.swapaxes(-1, -2)


def _chance_spread(one: Floats, other: Floats) -> float:
    """The standard deviation of two sequences' mean cosine, were one turned at random."""
    frames = one.shape[-1]
    return float(np.sqrt(max(np.mean(one * other), 0.25 / frames) / BITS))
