"""What tells music from talk and applause: held notes, a common tuning, and a pattern that returns."""

import numpy as np
import scipy

from gigprint.core.arrays import Floats
from gigprint.core.dsp.smoothing import mean_over_bins, mean_over_frames
from gigprint.core.dsp.spectrogram import BINS, BINS_PER_OCTAVE, FRAME_RATE, STEP_DB, Spectrogram

STEP_FRAMES = 8

_CONTEXT_STEPS = 7
_NEAR_STEPS = 3  # Less certain, but it finds the edges of a short pause.
_BLOCK_FRAMES = 512 * STEP_FRAMES
_MARGIN_FRAMES = 16 * STEP_FRAMES
_REGISTERS = 3
_COARSE_BANDS = 24
_RANGE_STEPS = 60 / STEP_DB
_RETURN_FRAMES = range(3, round(2.6 * FRAME_RATE))
_SEMITONE_PHASES = 2 * np.pi * np.arange(BINS // _REGISTERS) * 12 / BINS_PER_OCTAVE
_SEMITONE_GRID = np.array([np.cos(_SEMITONE_PHASES), np.sin(_SEMITONE_PHASES)], np.float32).T


def activity_features(spectrogram: Spectrogram) -> Floats:
    """A row for every `STEP_FRAMES`, on the five seconds around it. In blocks, so hours fit in memory."""
    blocks = []
    for start in range(0, len(spectrogram), _BLOCK_FRAMES):
        lead = min(start, _MARGIN_FRAMES)
        levels = spectrogram.levels[start - lead : start + _BLOCK_FRAMES + _MARGIN_FRAMES]
        levels = np.pad(levels, ((0, -len(levels) % STEP_FRAMES), (0, 0)), mode="symmetric").astype(
            np.float32
        )
        floor = scipy.ndimage.uniform_filter1d(levels.max(axis=1), _MARGIN_FRAMES // 2) - _RANGE_STEPS
        levels = np.maximum(levels, floor[:, np.newaxis])
        rows = np.hstack([*_of_partials(levels[::2]), *_of_loudness(levels)])
        blocks.append(rows[lead // STEP_FRAMES :][: _BLOCK_FRAMES // STEP_FRAMES])
    return np.concatenate(blocks)


def _of_partials(levels: Floats) -> list[Floats]:
    """From every other frame. Two of those apart, the windows share no samples."""
    frames = STEP_FRAMES // 2
    peaks = np.maximum(levels - mean_over_bins(levels, 13), 0)
    peaks = (peaks - mean_over_bins(peaks, 13)).reshape(len(levels), _REGISTERS, -1)
    strength = np.sqrt(_dot(peaks, peaks)) + 1
    peaks /= strength[..., np.newaxis]
    held = [_dot(peaks, np.roll(peaks, lag, axis=0)) for lag in (1, 2, 4, 12)]
    grid = _around(peaks @ _SEMITONE_GRID, frames)
    return [
        *(_around(values, frames) for values in held),
        _deviation(held[1], frames),
        np.linalg.norm(grid, axis=2),
        np.linalg.norm(grid.sum(axis=1), axis=1, keepdims=True),
        _around(np.log(strength), frames),
        *(_around(values, frames, _NEAR_STEPS) for values in (held[0], held[1], np.log(strength))),
        np.linalg.norm(_around(peaks @ _SEMITONE_GRID, frames, _NEAR_STEPS), axis=2),
    ]


def _of_loudness(levels: Floats) -> list[Floats]:
    bands = _pooled(levels, _COARSE_BANDS)
    modulation = (bands - mean_over_frames(bands, 7)).reshape(len(levels), _REGISTERS, -1)
    power = _around(_dot(modulation, modulation), STEP_FRAMES) + 1
    returns = _around(_autocorrelation(modulation), 1) / power[..., np.newaxis]
    registers = _pooled(bands, _REGISTERS)
    return [
        returns.max(axis=2),
        returns.mean(axis=1).max(axis=1, keepdims=True),
        returns.mean(axis=1).std(axis=1, keepdims=True),
        np.log(power),
        np.log1p(_around(_dot(modulation, modulation), STEP_FRAMES, _NEAR_STEPS)),
        (_around(registers, STEP_FRAMES, 1) - _around(registers, STEP_FRAMES)) / 10,
        np.log1p(_deviation(registers, STEP_FRAMES)),
        np.log1p(_deviation(np.diff(registers), STEP_FRAMES)),
    ]


def _pooled(values: Floats, groups: int) -> Floats:
    """The mean of each group of neighbouring columns."""
    size = values.shape[1] // groups
    means: Floats = values @ np.eye(groups, dtype=np.float32).repeat(size, axis=0) / size
    return means


def _autocorrelation(modulation: Floats) -> Floats:
    """Each step's mean product with earlier frames, shaped (steps, registers, lags)."""
    by_register = np.ascontiguousarray(modulation.swapaxes(0, 1))
    shape = (_REGISTERS, len(modulation) // STEP_FRAMES, -1)
    earlier = (np.roll(by_register, lag, axis=1).reshape(shape) for lag in _RETURN_FRAMES)
    products: Floats = np.array([_dot(by_register.reshape(shape), other) for other in earlier]).T
    return products / np.float32(STEP_FRAMES)


def _dot(one: Floats, other: Floats) -> Floats:
    products: Floats = np.einsum("...i,...i", one, other)
    return products


def _around(values: Floats, frames_per_step: int, context_steps: int = _CONTEXT_STEPS) -> Floats:
    steps = values.reshape(-1, frames_per_step, *values.shape[1:]).mean(axis=1)
    means: Floats = scipy.ndimage.uniform_filter1d(steps, context_steps, axis=0)
    return means


def _deviation(values: Floats, frames_per_step: int) -> Floats:
    variance = _around(values**2, frames_per_step) - _around(values, frames_per_step) ** 2
    return np.asarray(np.sqrt(np.maximum(variance, 0)), np.float32)
