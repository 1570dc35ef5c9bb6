"""What goes on in a recording at each moment: silence, a crowd or talk, or music."""

from enum import IntEnum

import numpy as np

from gigprint.core.activity.features import STEP_FRAMES, activity_features
from gigprint.core.arrays import Floats, Levels, Mask
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.dsp.viterbi import best_path
from gigprint.core.weights import weights

_MOST_LOG_ODDS = 3
_SWITCH_SECONDS = 1.5  # A change of state costs as much as this long a stretch of certainty.


class Activity(IntEnum):
    SILENCE = 0
    NOISE = 1  # Talk, applause and whatever else is no music.
    MUSIC = 2


def activity(spectrogram: Spectrogram) -> Levels:
    """Each frame's `Activity`."""
    heard = spectrogram.sounding()
    evidence = np.clip(music_log_odds(activity_features(spectrogram)) / _MOST_LOG_ODDS, -1, 1)
    evidence[~heard[::STEP_FRAMES]] = -1
    steps = best_path(
        np.column_stack([np.zeros_like(evidence), evidence]), _SWITCH_SECONDS * FRAME_RATE / STEP_FRAMES
    )
    music = np.repeat(steps, STEP_FRAMES)[: len(heard)]
    return (heard * np.where(music, Activity.MUSIC, Activity.NOISE)).astype(np.uint8)


def music_log_odds(rows: Floats) -> Floats:
    """A multilayer perceptron with one hidden layer."""
    model = weights("activity")
    odds: Floats = (
        np.tanh(rows @ model["hidden"] + model["hidden_bias"]) @ model["output"] + model["output_bias"]
    )
    return odds


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))
