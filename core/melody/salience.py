"""The sung or leading line of a record, from its stored spectrogram, by a small convolutional network.

It looks at each partial, then at each pitch with its harmonics, then at that pitch's neighbours in time
and frequency. `training.melody.model` is the same network in PyTorch, and docs/melody-model.md its card.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Levels
from gigprint.core.dsp.spectrogram import STEP_DB, Spectrogram
from gigprint.core.pitch.table import BINS_PER_SEMITONE, IN_TUNE, LOWEST_PITCH

SEMITONES = 74  # Up to 3.7 kHz, which every codec keeps.
FEATURES = BINS_PER_SEMITONE + 2
LOWEST_NOTE, NOTES = 41, 48
# In semitones: a pitch's harmonics, the notes that it may be a harmonic of, and its neighbours.
_RELATIVES = (-19, -12, -1, 0, 1, 7, 12, 19, 24, 28, 31, 34, 36)

# Where each layer looks, in semitones and frames from the place that it describes.
Taps = list[tuple[int, int]]
PARTIAL_TAPS: Taps = [(0, 0), (0, -1), (0, 1)]
HARMONIC_TAPS: Taps = [(LOWEST_NOTE - LOWEST_PITCH + step, 0) for step in _RELATIVES]
BLOCK_TAPS: list[Taps] = [
    [(0, 0), (0, -1), (0, 1), (-1, 0), (1, 0)],
    [(0, 0), (0, -2), (0, 2), (-12, 0), (12, 0)],
    [(0, 0), (0, -4), (0, 4), (-2, 0), (2, 0)],
    [(0, 0), (0, -1), (0, 1), (0, -8), (0, 8)],
]

_MARGIN_FRAMES = sum(max(frames for _, frames in taps) for taps in (PARTIAL_TAPS, *BLOCK_TAPS))
_BLOCK_FRAMES = 320
_LOUDNESS_FRAMES, _STEADY_FRAMES, _NEIGHBOURHOOD_BINS = 33, 25, 21
_RANGE_DB, _FOLLOWED_DB = 60, 25


def features(levels: Levels, cents: float) -> Floats:
    """Shaped (`SEMITONES`, frames, `FEATURES`), in tune and the same at any volume.

    They say how far each quarter of a semitone stands out of its neighbourhood, how loud the semitone is,
    and how much louder than in the seconds around it.
    """
    first = BINS_PER_SEMITONE - IN_TUNE + round(cents * BINS_PER_SEMITONE / 100)
    padded = np.pad(levels, ((0, 0), (BINS_PER_SEMITONE, 0)), mode="edge")
    tuned = padded[:, first : first + SEMITONES * BINS_PER_SEMITONE]
    held = scipy.ndimage.maximum_filter1d(tuned[:, 48:].max(axis=1).astype(np.float32), _LOUDNESS_FRAMES)
    held = np.maximum(held, held.max() - _FOLLOWED_DB / STEP_DB)
    loud = scipy.ndimage.uniform_filter1d(held, _LOUDNESS_FRAMES)[:, np.newaxis]
    heights = np.maximum((tuned - loud) * np.float32(STEP_DB / 10), -_RANGE_DB / 10)
    peaks = heights - scipy.ndimage.uniform_filter1d(heights, _NEIGHBOURHOOD_BINS, axis=1)
    table = np.empty((len(levels), SEMITONES, FEATURES), np.float32)
    table[..., :-2] = peaks.reshape(len(levels), SEMITONES, -1)
    level = np.maximum(np.maximum(heights[:, ::4], heights[:, 1::4]), heights[:, 2::4])
    table[..., -2] = level / 1.5 + 1.5
    table[..., -1] = level - scipy.ndimage.uniform_filter1d(level, _STEADY_FRAMES, axis=0)
    return table.swapaxes(0, 1)


def salience(spectrogram: Spectrogram, cents: float, layers: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """How likely each pitch class is to lead, shaped (12, frames), and each frame to be sung."""
    blocks = []
    for start in range(0, len(spectrogram), _BLOCK_FRAMES):
        lead = min(start, _MARGIN_FRAMES)
        table = features(spectrogram.levels[start - lead : start + _BLOCK_FRAMES + _MARGIN_FRAMES], cents)
        blocks.append(_outputs(table, layers)[:, lead:][:, :_BLOCK_FRAMES])
    outputs = np.hstack(blocks)
    return outputs[:12], outputs[12]


def overlaps(taps: Taps, frames: int, inputs: int, outputs: int) -> Iterator[tuple[slice, slice]]:
    """For each tap, the rows that it reads and those that it adds to.

    A row is one frame of one semitone, and a semitone's frames follow each other, so that a tap is a
    product with whole rows and copies nothing. At the ends of a block it strays into the next semitone.
    """
    for semitones, later in taps:
        shift = semitones * frames + later
        start = max(0, -shift)
        end = max(start, min(outputs, inputs - shift))
        yield slice(start + shift, end + shift), slice(start, end)


def _outputs(table: Floats, layers: Mapping[str, Floats]) -> Floats:
    frames = table.shape[1]

    def linear(name: str, rows: Floats) -> Floats:
        return rows @ layers[f"{name}.weight"].T + layers[f"{name}.bias"]

    def convolved(name: str, rows: Floats, taps: Taps, sums: Floats) -> Floats:
        flat = sums.reshape(-1, sums.shape[-1])
        for weights, (read, add) in zip(
            layers[name], overlaps(taps, frames, len(rows), len(flat)), strict=True
        ):
            flat[add] += rows[read] @ weights
        return flat

    def biases(name: str) -> Floats:
        return layers[name].repeat(frames, axis=0)

    def strongest(rows: Floats) -> Floats:
        return np.asarray(rows.reshape(NOTES, frames, -1).max(axis=0))

    rows = convolved("partials", table.reshape(-1, FEATURES), PARTIAL_TAPS, biases("partial_biases"))
    rows = convolved("harmonics", _rectified(rows), HARMONIC_TAPS, biases("note_biases"))
    state = linear("notes", _rectified(rows))
    for block, taps in enumerate(BLOCK_TAPS):
        rows = _rectified(state)
        sums = state.reshape(NOTES, frames, -1) + linear(f"rivals.{block}", strongest(rows))
        state = convolved(f"blocks.{block}", rows, taps, sums)
    rows = _rectified(state)
    notes = scipy.special.softmax(linear("pitch", rows).reshape(NOTES, frames), axis=0)
    classes = np.roll(notes.reshape(-1, 12, frames).sum(axis=0), LOWEST_NOTE, axis=0)
    return np.vstack([classes, scipy.special.expit(linear("voicing", strongest(rows)).T)])


def _rectified(values: Floats) -> Floats:
    return np.maximum(values, 0)
