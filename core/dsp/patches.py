"""Keep a few stretches of samples, evenly spread over a stream of unknown length."""

import numpy as np

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE

PATCH_SAMPLES = 3 * SAMPLE_RATE
MOST_PATCHES = 7

_QUIETEST_SHARE = 0.1  # Of the loudest patch's level. Below it lie pauses and fades.
_SILENCE = 1e-6
_GLANCE_STEP = 17  # One sample in so many is enough to tell silence.


class PatchKeeper:
    """Whenever it holds too many, it drops every other one and takes half as many from then on."""

    def __init__(self) -> None:
        self._kept: list[Floats] = []
        self._pending: Floats = np.empty(0, np.float32)
        self._seen, self._every = 0, 1

    def push(self, block: Floats) -> None:
        self._pending = np.concatenate([self._pending, block])
        while len(self._pending) >= PATCH_SAMPLES:
            self._take(self._pending[:PATCH_SAMPLES])
            self._pending = self._pending[PATCH_SAMPLES:]

    def finish(self) -> Floats:
        """From 1 to `MOST_PATCHES` rows. What is left at the end is looped to fill one."""
        if 2 * len(self._pending) >= PATCH_SAMPLES or not self._kept:
            self._take(np.resize(self._pending, PATCH_SAMPLES))
        patches = np.array(self._kept or [np.zeros(PATCH_SAMPLES, np.float32)])
        levels = patches.std(axis=1)
        return spread_over(patches[levels >= _QUIETEST_SHARE * levels.max()], MOST_PATCHES)

    def _take(self, patch: Floats) -> None:
        if patch[::_GLANCE_STEP].std() < _SILENCE:
            return
        if self._seen % self._every == 0:
            self._kept.append(patch.copy())
        self._seen += 1
        if len(self._kept) > 4 * MOST_PATCHES:
            self._kept, self._every = self._kept[::2], 2 * self._every


def spread_over(patches: Floats, most: int) -> Floats:
    count = min(most, len(patches))
    chosen: Floats = patches[((np.arange(count) + 0.5) * len(patches) / count).astype(int)]
    return chosen
