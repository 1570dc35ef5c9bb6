"""Many tracks' hashprints end to end, so that a file can be mapped and one kernel can pass over all."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gigprint.core.arrays import Codes, Doubles, Integers, Levels, Peaks
from gigprint.core.hashprint.encoder import PERFORMANCE_CODES, Hashprints
from gigprint.core.hashprint.peaks import PEAKS_PER_FRAME
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING


@dataclass(frozen=True, eq=False)
class PackedCodes:
    ids: Integers
    frames: Integers  # Of each track's spectrogram.
    performance: Codes
    recording: Codes
    melody: Levels
    peaks: Peaks
    activity: Levels
    cents: Doubles

    @classmethod
    def of(cls, tracks: Mapping[int, Hashprints]) -> "PackedCodes":
        return cls(
            np.array(list(tracks), np.int64),
            np.array([len(track.activity) for track in tracks.values()], np.int64),
            np.concatenate([track.performance.ravel() for track in tracks.values()]),
            np.concatenate([track.recording.ravel() for track in tracks.values()]),
            np.concatenate([track.melody for track in tracks.values()]),
            np.concatenate([track.peaks.ravel() for track in tracks.values()]),
            np.concatenate([track.activity for track in tracks.values()]),
            np.array([track.cents for track in tracks.values()], np.float64),
        )

    def tracks(self) -> dict[int, Hashprints]:
        """As views of the packed arrays."""

        def split(values: NDArray[Any], lengths: Integers, shape: tuple[int, int]) -> list[NDArray[Any]]:
            ends = np.cumsum(lengths * max(shape))[:-1]
            return [track.reshape(shape) for track in np.split(values, ends)]

        steps = -(-self.frames // PERFORMANCE.hop_frames)
        tracks = map(
            Hashprints,
            split(self.performance, steps, (PERFORMANCE_CODES, -1)),
            split(self.recording, self.frames, (len(RECORDING.bands), -1)),
            np.split(self.melody, np.cumsum(steps)[:-1]),
            split(self.peaks, self.frames, (-1, PEAKS_PER_FRAME)),
            np.split(self.activity, np.cumsum(self.frames)[:-1]),
            self.cents.tolist(),
        )
        return dict(zip(self.ids.tolist(), tracks, strict=True))
