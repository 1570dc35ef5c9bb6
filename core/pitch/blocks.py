"""Run networks over a recording's pitch table in blocks, so that hours fit in memory."""

from collections.abc import Callable, Iterator

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.pitch.network import REACH_STEPS
from gigprint.core.pitch.table import STEP_FRAMES, loudness, pitch_table

# From a pitch table to a row for each of its steps.
Scorer = Callable[[Floats], Floats]

_BLOCK_FRAMES = 256 * STEP_FRAMES  # Small enough for the processor's cache.
_MARGIN_FRAMES = REACH_STEPS * STEP_FRAMES


def scored(spectrogram: Spectrogram, cents: float, *scorers: Scorer) -> list[Floats]:
    """What each scorer makes of the whole, which it sees in overlapping blocks."""
    level = loudness(spectrogram)[:, np.newaxis]

    def blocks() -> Iterator[list[Floats]]:
        for start in range(0, len(spectrogram), _BLOCK_FRAMES):
            lead = min(start, _MARGIN_FRAMES)
            frames = slice(start - lead, start + _BLOCK_FRAMES + _MARGIN_FRAMES)
            table = pitch_table(spectrogram[frames].magnitudes() / level[frames], cents)
            yield [score(table)[lead // STEP_FRAMES :][: _BLOCK_FRAMES // STEP_FRAMES] for score in scorers]

    return [np.concatenate(parts) for parts in zip(*blocks(), strict=True)]
