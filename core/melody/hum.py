"""A contour, prepared for searching."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Integers, Levels
from gigprint.core.dsp.spectrogram import FRAME_RATE, HOP_SAMPLES
from gigprint.core.melody import tracker
from gigprint.core.melody.condensing import kept_frames
from gigprint.core.melody.tracker import CONTOUR_RATE, Contour
from gigprint.core.melody.vowels import bands_of_voice

LONGEST_SECONDS = 18  # A longer one is searched in pieces, since people skip and repeat.
MOST_PIECES = 3
LEAST_SUNG_SECONDS = 1.5

_PARTS = HOP_SAMPLES // tracker.HOP_SAMPLES
_LONGEST_PAUSE_SECONDS = 1.5  # What little lies beyond such a pause at either end is no part of the tune.
_STRAY_SECONDS = 0.5
_HOLD_FRAMES = 5


@dataclass(frozen=True, eq=False)
class Hum:
    """A value for each frame of the spectrogram, from the first note to the last."""

    start_seconds: float
    frames: Integers  # Counted from the first note.
    pitches: Floats  # Through a rest the last one stays.
    sung: Floats  # The share of the frame that has a pitch.
    steady: Floats  # The same, less what is a glide between notes.
    onsets: Floats  # From 0 to 1: how sharply the loudness rises.
    bands: Levels  # A row for each band of `vowels`.

    def __len__(self) -> int:
        return len(self.pitches)

    @property
    def times(self) -> Floats:
        return np.asarray(self.start_seconds + self.frames / FRAME_RATE, np.float32)

    @cached_property
    def condensed(self) -> "Hum":
        """With its rests and long notes shortened."""
        moves = np.abs(self.pitches - np.roll(self.pitches, 2))
        novelty = np.maximum(2 * self.onsets, moves - 0.5).clip(0, 1) * (self.sung > 0.3)
        kept = kept_frames(novelty, _HOLD_FRAMES)
        rows: tuple[np.ndarray, ...] = (
            self.frames,
            self.pitches,
            self.sung,
            self.steady,
            self.onsets,
            self.bands,
        )
        return Hum(self.start_seconds, *(row[..., kept] for row in rows))


def hums_in(contour: Contour) -> list[Hum]:
    """None if too little is sung."""
    sung = _without_strays(np.flatnonzero(contour.voiced))
    if len(sung) < LEAST_SUNG_SECONDS * CONTOUR_RATE:
        return []
    count = int(np.ceil((sung[-1] + 1 - sung[0]) / CONTOUR_RATE / LONGEST_SECONDS))
    edges = np.searchsorted(sung, np.linspace(sung[0], sung[-1] + 1, count + 1)[1:-1])
    pieces = [piece for piece in np.split(sung, edges) if len(piece) >= LEAST_SUNG_SECONDS * CONTOUR_RATE]
    return [_hum(contour[p[0] : p[-1] + 1], p[0] / CONTOUR_RATE) for p in pieces[:MOST_PIECES]]


def _without_strays(sung: np.ndarray) -> np.ndarray:
    phrases = np.split(sung, 1 + np.flatnonzero(np.diff(sung) > _LONGEST_PAUSE_SECONDS * CONTOUR_RATE))
    return np.concatenate([sung[:0], *(p for p in phrases if len(p) > _STRAY_SECONDS * CONTOUR_RATE)])


def _hum(contour: Contour, start_seconds: float) -> Hum:
    def by_frame(values: np.ndarray) -> np.ndarray:
        return np.pad(values, (0, -len(values) % _PARTS), mode="edge").reshape(-1, _PARTS)

    voiced = contour.voiced
    held = contour.pitches[np.maximum.accumulate(voiced * np.arange(len(contour)))]
    smooth = scipy.ndimage.median_filter(held, 7, mode="nearest")
    glide = scipy.ndimage.maximum_filter1d(smooth, 5) - scipy.ndimage.minimum_filter1d(smooth, 5)
    level = np.maximum(contour.decibels, np.median(contour.decibels[voiced]) - 20)
    rise = scipy.ndimage.maximum_filter1d(level, 3, origin=-1) - scipy.ndimage.minimum_filter1d(
        level, 3, origin=1
    )
    onsets = ((rise - 2) / 10).clip(0, 1) * (np.gradient(level) > 0)
    pitches, sung, steady, onsets = np.array(
        [
            np.median(by_frame(smooth), axis=1),
            by_frame(voiced).mean(axis=1),
            by_frame(voiced / (1 + (glide / 0.7) ** 2)).mean(axis=1),
            by_frame(onsets).max(axis=1),
        ],
        np.float32,
    )
    bands = bands_of_voice(np.array([by_frame(band).mean(axis=1) for band in contour.bands.T]))
    return Hum(
        float(start_seconds) + 0.5 / FRAME_RATE, np.arange(len(sung)), pitches, sung, steady, onsets, bands
    )
