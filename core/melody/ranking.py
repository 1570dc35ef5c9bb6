"""Rate alignments by a linear model of how people hum. `training.melody.calibrate` fits it."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Mask
from gigprint.core.melody.alignment import Paths
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.reference import ONSETS, VOICING, error_odds, trust

_USUAL_FRAMES = 100
_BEAT_FRAMES = 7
_OPENING_FRAMES = 5


def features(hum: Hum, paths: Paths, tempos: Floats, is_tune: Mask, first_notes: Floats) -> Floats:
    """A row for each path. `first_notes` are the frames at which the tracks' melodies begin."""
    classes, voicing, onsets = paths.heard[:, :12], paths.heard[:, VOICING], paths.heard[:, ONSETS]
    key = scipy.ndimage.uniform_filter1d(paths.semitones, 5, axis=1, mode="nearest")
    errors = (hum.pitches - key)[:, np.newaxis] - np.arange(12, dtype=np.float32)[:, np.newaxis]
    narrow, wide, trusted = error_odds(errors, 0.4), error_odds(errors, 1.0), trust(voicing)
    passing = scipy.ndimage.uniform_filter1d(classes, 25, axis=2)

    def nats(densities: Floats, probabilities: Floats, outliers: float) -> Floats:
        ratios = 1 + trusted * (np.einsum("pcf,pcf->pf", densities, probabilities) - 1)
        return np.asarray(np.log(outliers + (1 - outliers) * ratios))

    near, far = nats(narrow, classes, 0.1), nats(wide, classes, 0.03)
    gliding, rests = hum.sung - hum.steady, 1 - hum.sung
    near_onset = scipy.ndimage.maximum_filter1d(hum.onsets, 3)
    # What grows with the hum's length. Its chance spread grows with the root of that.
    pitch = [
        near @ hum.steady,
        far @ hum.steady,
        far @ gliding,
        nats(wide, passing, 0.03) @ hum.sung,  # What would fit as well with the notes in any order.
        voicing @ (rests - rests.mean()),
        (1 - voicing) @ hum.sung,
        (trusted * classes.max(axis=1)) @ hum.sung,  # A sharper line fits better by chance too.
        np.full(len(key), hum.sung.sum()),
    ]
    beats = np.diff(paths.frames[:, ::_BEAT_FRAMES]) / (_BEAT_FRAMES * tempos[:, np.newaxis])
    shared = [
        np.abs(paths.warps) @ hum.sung,
        np.abs(paths.warps) @ rests,
        _BEAT_FRAMES * np.abs(np.log(beats.clip(0.3, 3))).sum(axis=1),
        np.abs(np.diff(paths.semitones)).sum(axis=1),
        onsets @ (hum.onsets - hum.onsets.mean()),
        onsets @ (1 - near_onset),
        np.minimum(scipy.ndimage.maximum_filter1d(onsets, 3, axis=1), 1) @ hum.onsets,
    ]
    summed = [*pitch, *(row * ~is_tune for row in pitch), *shared]
    priors = [
        np.log(tempos) ** 2,
        np.log(tempos),
        key.std(axis=1),
        is_tune,
        paths.after_rest * is_tune,
        paths.after_rest * ~is_tune,
        is_tune & (np.abs(paths.frames[:, 0] - first_notes) < _OPENING_FRAMES),
    ]
    scale = 1 / np.sqrt(_USUAL_FRAMES * len(hum))
    return np.column_stack([*(10 * scale * row for row in summed), *priors]).astype(np.float32)
