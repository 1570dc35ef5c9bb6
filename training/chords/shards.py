"""Examples of equal length, as they are kept on disk."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.spectrogram import FRAME_RATE, log_spectrogram
from training.talk import SECONDS

FRAMES = int(SECONDS * FRAME_RATE)


@dataclass(frozen=True)
class Shard:
    levels: Levels  # Spectrograms, shaped (examples, takes, `FRAMES`, bins). The first take is the driest.
    targets: Floats  # What the network should say, shaped (examples, `FRAMES`, its columns).
    cents: Floats  # Each example's tuning.

    def __len__(self) -> int:
        return len(self.levels)

    @classmethod
    def of_one(cls, takes: Sequence[Floats], targets: Floats, cents: float) -> "Shard":
        levels = [log_spectrogram([take]).levels[:FRAMES] for take in takes]
        return cls(np.array([levels]), np.array([targets[:FRAMES]], np.float16), np.array([cents]))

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
