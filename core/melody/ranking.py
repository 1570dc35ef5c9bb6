"""Rate alignments by a linear model of how people hum. `training.melody.calibrate` fits it."""

from collections.abc import Sequence

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Mask
from gigprint.core.melody.alignment import Paths, line_through
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.reference import ONSETS, VOICING, VOWELS, Melody, error_odds, trust
from gigprint.core.melody.vowels import agreement
from gigprint.core.weights import weights

_USUAL_FRAMES = 100
_BEAT_FRAMES = 7
_OPENING_FRAMES = 5
_VOWEL_DEVIATIONS = 1.7  # How far the same words stand out of chance, as a rule.


def ratings(rows: Floats) -> Floats:
    """The log odds of each row of `features`, up to a constant."""
    return rows @ weights("hums")["features"]


def features(hum: Hum, paths: Paths, melodies: Sequence[Melody], is_tune: Mask, sections: Floats) -> Floats:
    """A row for each path of a condensed hum. `sections` are the scan's lowest costs in the track's."""
    tempos, _ = line_through(paths.steps, np.arange(len(hum)))
    first_notes = np.array([np.argmax(melody.levels[VOICING] > 127) for melody in melodies])
    scales = (
        np.array([melody.levels[:12, ::7].mean(axis=1, dtype="f") for melody in melodies], np.float32) / 255
    )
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
        nats(wide, np.broadcast_to(scales[..., np.newaxis], wide.shape), 0.03) @ hum.sung,
        voicing @ (rests - rests.mean()),
        (1 - voicing) @ hum.sung,
        (trusted * classes.max(axis=1)) @ hum.sung,  # A sharper line fits better by chance too.
        np.full(len(key), hum.sung.sum()),
    ]
    beats = np.diff(paths.steps[:, ::_BEAT_FRAMES]) / (_BEAT_FRAMES * tempos[:, np.newaxis])
    shared = [
        np.abs(paths.warps) @ hum.sung,
        np.abs(paths.warps) @ rests,
        _BEAT_FRAMES * np.abs(np.log(beats.clip(0.3, 3))).sum(axis=1),
        np.abs(np.diff(paths.semitones)).sum(axis=1),
        onsets @ (hum.onsets - hum.onsets.mean()),
        onsets @ (1 - near_onset),
        np.minimum(scipy.ndimage.maximum_filter1d(onsets, 3, axis=1), 1) @ hum.onsets,
        np.full(len(key), len(hum)),
    ]
    # People hum what a song repeats, and a track that fits everywhere fits by chance.
    lowest, *others = np.sort(sections, axis=1).T
    pitch += [len(hum) * row for row in (lowest, *(np.minimum(other - lowest, 1) for other in others))]
    summed = [*pitch, *(row * ~is_tune for row in pitch), *shared]
    priors = [
        np.log(tempos) ** 2,
        np.log(tempos),
        key.std(axis=1),
        is_tune,
        paths.after_rest * is_tune,
        paths.after_rest * ~is_tune,
        is_tune & (np.abs(paths.frames[:, 0] - first_notes) < _OPENING_FRAMES),
        *(row * ~is_tune for row in _as_recorded(hum, paths)),
    ]
    scale = 1 / np.sqrt(_USUAL_FRAMES * len(hum))
    return np.column_stack([*(10 * scale * row for row in summed), *priors]).astype(np.float32)


def _as_recorded(hum: Hum, paths: Paths) -> list[Floats]:
    """People often keep a record's words, key and time, though the lack of it says little."""
    loudness, vowels = agreement(hum.bands, paths.heard[:, VOWELS], hum.sung)
    tempos, starts = line_through(paths.frames, hum.frames)
    strays = np.abs(paths.frames - starts[:, np.newaxis] - tempos[:, np.newaxis] * hum.frames).mean(axis=1)
    in_time = np.exp(-((np.log(tempos) / 0.06) ** 2 + (strays / 1.5) ** 2) / 2)
    in_key = np.exp(-((((paths.semitones.mean(axis=1) + 6) % 12 - 6) / 0.8) ** 2) / 2)
    words = np.logaddexp(0, _VOWEL_DEVIATIONS * (vowels - _VOWEL_DEVIATIONS / 2))
    return [loudness, in_time, in_key, in_time * in_key, words]  # `calibrate` expects the words last.
