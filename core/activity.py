"""What goes on in a recording at each moment: silence, a crowd or talk, or music."""

from enum import IntEnum
from itertools import accumulate

import numpy as np

from core.arrays import Floats, Levels, Mask
from core.cues import STEP_FRAMES, cues
from core.spectrogram import FRAME_RATE, Spectrogram
from core.weights import weights

_MOST_LOG_ODDS = 3
_SWITCH_SECONDS = 1.5  # A change of state costs as much as this long a stretch of certainty.


class Activity(IntEnum):
    SILENCE = 0
    NOISE = 1  # Talk, applause and whatever else is no music.
    MUSIC = 2


def activity(spectrogram: Spectrogram) -> Levels:
    """Each frame's `Activity`."""
    heard = spectrogram.sounding()
    sway = np.clip(music_log_odds(cues(spectrogram)) / _MOST_LOG_ODDS, -1, 1)
    sway[~heard[::STEP_FRAMES]] = -1
    steps = _runs_above_zero(sway.tolist(), _SWITCH_SECONDS * FRAME_RATE / STEP_FRAMES)
    music = np.repeat(steps, STEP_FRAMES)[: len(heard)]
    return (heard * np.where(music, Activity.MUSIC, Activity.NOISE)).astype(np.uint8)


def music_log_odds(rows: Floats) -> Floats:
    """A perceptron with one hidden layer."""
    model = weights("activity")
    odds: Floats = (
        np.tanh(rows @ model["hidden"] + model["hidden_bias"]) @ model["output"] + model["output_bias"]
    )
    return odds


def runs(mask: Mask) -> list[tuple[int, int]]:
    """The start and end of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _runs_above_zero(values: list[float], switch_cost: float) -> list[bool]:
    """The two-state Viterbi path, which needs only the lead of one state's total over the other's."""
    leads = list(accumulate(values, lambda lead, value: min(max(lead, -switch_cost), switch_cost) + value))
    above = [leads[-1] > 0]
    for lead in reversed(leads[:-1]):
        above.append(lead > (-switch_cost if above[-1] else switch_cost))
    return above[::-1]
