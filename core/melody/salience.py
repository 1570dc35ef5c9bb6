"""The sung or leading line of a record, from its stored spectrogram, by a small convolutional network.

It looks at each partial, then at each pitch with its harmonics, then at that pitch's neighbours in time
and frequency. `training.melody.model` is the same network in PyTorch, and docs/melody-model.md its card.
"""

from collections.abc import Mapping

import numpy as np
import scipy

from gigprint.core.arrays import Floats, Integers, Levels
from gigprint.core.dsp.spectrogram import STEP_DB, Spectrogram
from gigprint.core.jit import vectorised
from gigprint.core.melody.convolution import TILE_PLACES, convolve
from gigprint.core.pitch.table import BINS_PER_SEMITONE, IN_TUNE, LOWEST_PITCH

SEMITONES = 74  # Up to 3.7 kHz, which every codec keeps.
FEATURES = BINS_PER_SEMITONE + 2
LOWEST_NOTE, NOTES = 44, 36  # A note beyond them is heard at another octave.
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
_BLOCK_FRAMES = 460  # With its margins, a whole number of tiles.
_BORDER = 12  # How many semitones beyond its input any tap reaches.
_LOUDNESS_FRAMES, _STEADY_FRAMES, _NEIGHBOURHOOD_BINS = 33, 25, 21
_RANGE_DB, _FOLLOWED_DB = 60, 25


def features(levels: Levels, cents: float) -> Floats:
    """Shaped (`FEATURES`, `SEMITONES`, frames), in tune and the same at any volume.

    They say how far each quarter of a semitone stands out of its neighbourhood, how loud the semitone is,
    and how much louder than in the seconds around it.
    """
    first = round(cents * BINS_PER_SEMITONE / 100) - IN_TUNE
    held = scipy.ndimage.maximum_filter1d(levels[:, 47:295].max(axis=1).astype(np.float32), _LOUDNESS_FRAMES)
    held = np.maximum(held, held.max() - _FOLLOWED_DB / STEP_DB)
    tuned = levels.T[(first + np.arange(SEMITONES * BINS_PER_SEMITONE)).clip(0)]
    return _features(np.ascontiguousarray(tuned), scipy.ndimage.uniform_filter1d(held, _LOUDNESS_FRAMES))


@vectorised
def _features(levels: Levels, loud: Floats) -> Floats:
    bins, frames = levels.shape
    heights, table = np.empty((bins, frames), np.float32), np.empty((FEATURES, SEMITONES, frames), np.float32)
    for row in range(bins):
        for frame in range(frames):
            bels = (np.float32(levels[row, frame]) - loud[frame]) * np.float32(STEP_DB / 10)
            heights[row, frame] = max(bels, np.float32(-_RANGE_DB / 10))
    around, reach = np.zeros(frames, np.float32), _NEIGHBOURHOOD_BINS // 2
    for row in range(-reach, reach):
        around += heights[max(row, 0)]
    for row in range(bins):
        own, entering, leaving = (
            heights[row],
            heights[min(row + reach, bins - 1)],
            heights[max(row - reach, 0)],
        )
        peaks = table[row % BINS_PER_SEMITONE, row // BINS_PER_SEMITONE]
        for frame in range(frames):
            total = around[frame] + entering[frame]
            peaks[frame] = own[frame] - total * np.float32(1 / _NEIGHBOURHOOD_BINS)
            around[frame] = total - leaving[frame]
    reach = _STEADY_FRAMES // 2
    for semitone in range(SEMITONES):
        near, level, rise = heights[semitone * BINS_PER_SEMITONE :], table[-2, semitone], table[-1, semitone]
        for frame in range(frames):
            level[frame] = max(near[0, frame], near[1, frame], near[2, frame]) / np.float32(1.5) + np.float32(
                1.5
            )
        total = np.float32(0)
        for frame in range(-reach, reach):
            total += level[min(max(frame, 0), frames - 1)]
        for frame in range(frames):
            total += level[min(frame + reach, frames - 1)]
            rise[frame] = 1.5 * (level[frame] - total * (1 / _STEADY_FRAMES))
            total -= level[max(frame - reach, 0)]
    return table


def salience(spectrogram: Spectrogram, cents: float, layers: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """How likely each pitch class is to lead, shaped (12, frames), and each frame to be sung."""
    blocks, network = [], None
    for start in range(0, len(spectrogram), _BLOCK_FRAMES):
        length = min(_BLOCK_FRAMES, len(spectrogram) - start)
        frames = length + 2 * _MARGIN_FRAMES
        frames += -frames % (TILE_PLACES // 2)
        if network is None or network.frames != frames:
            network = _Network(layers, frames)
        levels = spectrogram.levels.take(start - _MARGIN_FRAMES + np.arange(frames), axis=0, mode="clip")
        blocks.append(network.outputs(features(levels, cents))[:, _MARGIN_FRAMES:][:, :length])
    outputs = np.hstack(blocks)
    return outputs[:12], outputs[12]


def shifts(taps: Taps, frames: int) -> Integers:
    """A semitone's frames follow each other in one row. At their ends a tap strays into the next semitone."""
    return np.array([semitones * frames + later for semitones, later in taps], np.int64)


class _Network:
    """For blocks of one length. They share its arrays, since fresh memory costs as much as the sums."""

    def __init__(self, layers: Mapping[str, Floats], frames: int) -> None:
        self._layers, self.frames = layers, frames
        self._arrays: dict[tuple[str, int, int], Floats] = {}

    def outputs(self, table: Floats) -> Floats:
        layers = self._layers
        source = self._array("source", FEATURES, SEMITONES + 2 * _BORDER)
        source[:, _BORDER : _BORDER + SEMITONES] = table
        state = self._convolved(source, PARTIAL_TAPS, layers["partials"], layers["partial_biases"].T)
        source, _ = self._rectified(state)
        state = self._convolved(source, HARMONIC_TAPS, layers["harmonics"], layers["note_biases"].T)
        source, _ = self._rectified(state)
        biases = layers["notes.bias"][:, np.newaxis].repeat(NOTES, axis=1)
        state = self._convolved(source, [(0, 0)], layers["notes.weight"].T[np.newaxis], biases)
        for block, taps in enumerate(BLOCK_TAPS):
            source, strongest = self._rectified(state)
            _add_to_each(state, self._linear(f"rivals.{block}", strongest))
            self._add(source, taps, layers[f"blocks.{block}"], state)
        source, strongest = self._rectified(state)
        logits = self._linear("pitch", source[:, _BORDER : _BORDER + NOTES].reshape(len(source), -1))
        notes = scipy.special.softmax(logits.reshape(NOTES, -1), axis=0)
        classes = np.roll(notes.reshape(-1, 12, self.frames).sum(axis=0), LOWEST_NOTE, axis=0)
        return np.vstack([classes, scipy.special.expit(self._linear("voicing", strongest))])

    def _array(self, purpose: str, channels: int, semitones: int) -> Floats:
        if (key := (purpose, channels, semitones)) not in self._arrays:
            self._arrays[key] = np.zeros((channels, semitones, self.frames), np.float32)
        return self._arrays[key]

    def _linear(self, name: str, columns: Floats) -> Floats:
        return self._layers[f"{name}.weight"] @ columns + self._layers[f"{name}.bias"][:, np.newaxis]

    def _convolved(self, source: Floats, taps: Taps, kernel: Floats, biases: Floats) -> Floats:
        state = self._array("state", *biases.shape)
        state[:] = biases[..., np.newaxis]
        self._add(source, taps, kernel, state)
        return state

    def _add(self, source: Floats, taps: Taps, kernel: Floats, state: Floats) -> None:
        starts = _BORDER * self.frames + shifts(taps, self.frames)
        convolve(source.reshape(len(source), -1), starts, kernel, state.reshape(len(state), -1))

    def _rectified(self, state: Floats) -> tuple[Floats, Floats]:
        """Between semitones of zeros. Beside it comes each channel's largest value in each frame."""
        source = self._array("source", len(state), state.shape[1] + 2 * _BORDER)
        return source, _rectify(state, source)


@vectorised
def _rectify(state: Floats, source: Floats) -> Floats:
    channels, semitones, frames = state.shape
    strongest = np.zeros((channels, frames), np.float32)
    for channel in range(channels):
        for semitone in range(semitones):
            own, rectified, most = (
                state[channel, semitone],
                source[channel, _BORDER + semitone],
                strongest[channel],
            )
            for frame in range(frames):
                value = own[frame]
                rectified[frame], most[frame] = max(value, np.float32(0)), max(value, most[frame])
    return strongest


@vectorised
def _add_to_each(state: Floats, rivals: Floats) -> None:
    channels, semitones, frames = state.shape
    for channel in range(channels):
        for semitone in range(semitones):
            for frame in range(frames):
                state[channel, semitone, frame] += rivals[channel, frame]
