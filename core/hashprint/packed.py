"""Many tracks' hashprints end to end, so that a file can be mapped and one kernel can pass over all."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gigprint.core.arrays import Codes, Doubles, Integers, Levels, Peaks
from gigprint.core.hashprint.coarse_peaks import BLOCK_FRAMES, coarse_peaks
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
    coarse_peaks: Peaks
    activity: Levels
    cents: Doubles

    @classmethod
    def of(cls, tracks: Mapping[int, Hashprints]) -> "PackedCodes":
        every = list(tracks.values())
        packed = cls(
            np.array(list(tracks), np.int64),
            np.array([len(track.activity) for track in every], np.int64),
            np.concatenate([track.performance.ravel() for track in every]),
            np.concatenate([track.recording.ravel() for track in every]),
            np.concatenate([track.melody for track in every]),
            np.concatenate([track.peaks.ravel() for track in every]),
            np.concatenate([coarse_peaks(track.peaks).ravel() for track in every]),
            np.concatenate([track.activity for track in every]),
            np.array([track.cents for track in every], np.float64),
        )
        for array in packed.arrays().values():
            array.flags.writeable = False  # As when it is mapped, which numba compiles apart.
        return packed

    def arrays(self) -> dict[str, NDArray[Any]]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def frame_starts(self) -> Integers:
        """Where each track begins, and where the last ends."""
        return self._starts(1)

    @cached_property
    def step_starts(self) -> Integers:
        return self._starts(PERFORMANCE.hop_frames)

    @cached_property
    def block_starts(self) -> Integers:
        return self._starts(BLOCK_FRAMES)

    def track(self, row: int) -> Hashprints:
        """As views of the packed arrays."""
        frames, steps = (starts[row : row + 2].tolist() for starts in (self.frame_starts, self.step_starts))
        return Hashprints(
            _own(self.performance, steps, PERFORMANCE_CODES).reshape(PERFORMANCE_CODES, -1),
            _own(self.recording, frames, len(RECORDING.bands)).reshape(len(RECORDING.bands), -1),
            _own(self.melody, steps),
            _own(self.peaks, frames, PEAKS_PER_FRAME).reshape(-1, PEAKS_PER_FRAME),
            _own(self.activity, frames),
            float(self.cents[row]),
        )

    def _starts(self, hop_frames: int) -> Integers:
        return np.concatenate([[0], np.cumsum(-(-self.frames // hop_frames))])


class PackedTracks(Mapping[int, Hashprints]):
    """The tracks that count in several packs, by id. One costs nothing until it is asked for."""

    def __init__(self, packs: Sequence[tuple[PackedCodes, Collection[int]]]) -> None:
        self.packs = [packed for packed, _ in packs]
        self.counted = [np.isin(packed.ids, list(ids)) for packed, ids in packs]
        places = [
            (packed.ids[rows], np.full(len(rows), n), rows) for n, (packed, rows) in enumerate(self._rows())
        ]
        table = np.hstack([np.zeros((3, 0), np.int64), *map(np.array, places)])
        self._ids, self._pack_numbers, self._row_numbers = table[:, np.argsort(table[0])]
        self._numbers = {track_id: number for number, track_id in enumerate(self._ids.tolist())}
        self._recent = lru_cache(1024)(PackedCodes.track)  # A search asks for the same few again and again.

    def __getitem__(self, track_id: int) -> Hashprints:
        number = self._numbers[track_id]
        return self._recent(self.packs[self._pack_numbers[number]], int(self._row_numbers[number]))

    def __contains__(self, track_id: object) -> bool:
        return track_id in self._numbers

    def __iter__(self) -> Iterator[int]:
        return iter(self._numbers)

    def __len__(self) -> int:
        return len(self._numbers)

    def by_pack(self, ids: Integers) -> Iterator[tuple[PackedCodes, Integers, Integers]]:
        """Each pack, with which of these tracks it holds and their rows in it."""
        numbers = np.searchsorted(self._ids, ids)
        order = np.argsort(homes := self._pack_numbers[numbers], kind="stable")
        groups = np.split(order, np.searchsorted(homes[order], range(1, len(self.packs))))
        for packed, which in zip(self.packs, groups, strict=True):
            if len(which):
                yield packed, which, self._row_numbers[numbers[which]]

    def _rows(self) -> Iterator[tuple[PackedCodes, Integers]]:
        return zip(self.packs, map(np.flatnonzero, self.counted), strict=True)


def _own(values: NDArray[Any], edges: list[int], width: int = 1) -> NDArray[Any]:
    return values[edges[0] * width : edges[1] * width]
