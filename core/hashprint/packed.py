"""Many tracks' hashprints end to end, so that a file can be mapped and one kernel can pass over all."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Codes, Integers, Levels
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.views import PERFORMANCE, RECORDING


@dataclass(frozen=True, eq=False)
class PackedCodes:
    ids: Integers
    frames: Integers  # Of each track's spectrogram.
    performance: Codes
    recording: Codes
    activity: Levels

    @classmethod
    def of(cls, tracks: Mapping[int, Hashprints]) -> "PackedCodes":
        return cls(
            np.array(list(tracks), np.int64),
            np.array([len(track.activity) for track in tracks.values()], np.int64),
            np.concatenate([track.performance.ravel() for track in tracks.values()]),
            np.concatenate([track.recording.ravel() for track in tracks.values()]),
            np.concatenate([track.activity for track in tracks.values()]),
        )

    def tracks(self) -> dict[int, Hashprints]:
        """As views of the packed arrays."""
        performance, recording = (
            [
                track.reshape(len(view.bands), -1)
                for track in np.split(
                    codes, np.cumsum(-(-self.frames // view.hop_frames) * len(view.bands))[:-1]
                )
            ]
            for view, codes in ((PERFORMANCE, self.performance), (RECORDING, self.recording))
        )
        activity = np.split(self.activity, np.cumsum(self.frames)[:-1])
        return dict(zip(self.ids.tolist(), map(Hashprints, performance, recording, activity), strict=True))
