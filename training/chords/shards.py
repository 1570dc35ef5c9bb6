"""Examples of equal length, as they are kept on disk."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats, Integers, Levels
from gigprint.core.dsp.spectrogram import FRAME_RATE
from training.talk import SECONDS

FRAMES = int(SECONDS * FRAME_RATE)
UNKNOWN = -1  # The state of a frame that teaches nothing.


@dataclass(frozen=True)
class Shard:
    levels: Levels  # Spectrograms, shaped (examples, `FRAMES`, bins).
    states: Integers  # Indices into `STATES`, shaped (examples, `FRAMES`).
    cents: Floats  # Each example's tuning.

    def __len__(self) -> int:
        return len(self.levels)

    @classmethod
    def of_one(cls, levels: Levels, states: Integers, cents: float) -> "Shard":
        return cls(levels[np.newaxis, :FRAMES], states[np.newaxis, :FRAMES], np.array([cents], np.float32))

    @classmethod
    def joined(cls, shards: Sequence["Shard"]) -> "Shard":
        return cls(*map(np.concatenate, zip(*(vars(shard).values() for shard in shards), strict=True)))

    @classmethod
    def load(cls, folder: Path) -> "Shard":
        return cls.joined([cls(**np.load(path)) for path in sorted(folder.glob("*.npz"))])

    def save(self, path: Path) -> None:
        with (unfinished := path.with_suffix(".part")).open("wb") as file:
            np.savez(file, **vars(self))
        unfinished.replace(path)
