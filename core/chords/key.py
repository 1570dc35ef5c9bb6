"""The key, from how much each chord and each pitch class is heard.

A linear model scores each tonic and mode. Its weights go by the interval above the tonic, so a few
hundred labelled clips teach it all 24 keys.
"""

from collections.abc import Mapping

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.notation.spelling import Key
from gigprint.core.notation.vocabulary import BASIC_QUALITIES, NO_CHORD, Quality
from gigprint.core.weights import weights

_FAMILIES = np.array(
    [
        [quality.triad is Quality.MAJOR, quality.triad is Quality.MINOR, quality is Quality.SEVENTH]
        for quality in BASIC_QUALITIES
    ],
    np.float32,
)
_PLAINLY_MAJOR = 0.2


def key_features(outputs: Floats, chroma: Floats) -> Floats:
    """A row for each tonic."""
    pitches = chroma.sum(axis=0).reshape(2, 12).T
    profiles = (pitches - pitches.mean(axis=0)) / (6 * pitches.std(axis=0) + 1e-6)
    features = np.column_stack([np.sqrt(_shares(outputs)), profiles])
    return np.array([np.roll(features, -tonic, axis=0).ravel() for tonic in range(12)], np.float32)


def key_of(outputs: Floats, chroma: Floats, model: Mapping[str, Floats] | None = None) -> Key:
    model = model or weights("key")
    tonic, minor = divmod(int((key_features(outputs, chroma) @ model["cues"] + model["modes"]).argmax()), 2)
    # The labels call every blues minor, so the model leans that way at any flat seventh. A song that
    # rests on a plain major chord is major to whoever plays it.
    major_chord, minor_chord, seventh = _shares(outputs)[tonic]
    return Key(tonic, bool(minor and major_chord - 3 * (minor_chord + seventh) < _PLAINLY_MAJOR))


def _shares(outputs: Floats) -> Floats:
    """For each root, of chords with a major third, with a minor third, and of dominant sevenths."""
    families = outputs[:, :NO_CHORD].sum(axis=0).reshape(12, len(BASIC_QUALITIES)) @ _FAMILIES
    shares: Floats = families / (families[:, :2].sum() + 1e-9)
    return shares
