"""Decode a file into its `Overview`, in memory that does not grow with its length."""

from typing import BinaryIO

import numpy as np
import scipy

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.audio.decoding import decode_natively
from gigprint.core.audio.load import check_has_sound
from gigprint.core.audio.overview import LOWEST_HZ, ROWS, Overview
from gigprint.core.dsp.framing import Framer, hann
from gigprint.core.limits import Limits

_MOST_COLUMNS = 2048
_WINDOW_SECONDS = 0.09
_WAVE_SAMPLES = 32
_SILENCE = 1e-9


class _Columns:
    """Rows combined into columns. When they run out, neighbours merge, so any length fits."""

    def __init__(self, width: int, combine: np.ufunc) -> None:
        self._combine = combine
        self._columns = np.zeros((_MOST_COLUMNS, width))
        self._rows, self._rows_per_column = 0, 1

    def push(self, rows: Floats) -> None:
        while self._rows + len(rows) > _MOST_COLUMNS * self._rows_per_column:
            merged = self._combine(self._columns[::2], self._columns[1::2])
            self._columns = np.concatenate([merged, np.zeros_like(merged)])
            self._rows_per_column *= 2
        owners = np.arange(self._rows, self._rows + len(rows)) // self._rows_per_column
        columns, starts = np.unique(owners, return_index=True)
        self._columns[columns] = self._combine(self._columns[columns], self._combine.reduceat(rows, starts))
        self._rows += len(rows)

    def totals(self) -> Doubles:
        return self._columns[: -(-self._rows // self._rows_per_column)]

    def means(self) -> Doubles:
        counts = np.diff(np.arange(0, self._rows, self._rows_per_column), append=self._rows)
        return self.totals() / counts[:, np.newaxis]


def overview(file: BinaryIO, *, limits: Limits) -> Overview:
    rate, blocks = decode_natively(file, limits=limits)
    window = hann(2 ** round(np.log2(_WINDOW_SECONDS * rate)))
    short, long = Framer(_WAVE_SAMPLES, _WAVE_SAMPLES), Framer(len(window), len(window) // 4)
    peaks, squares, power = (
        _Columns(2, np.maximum),
        _Columns(1, np.add),
        _Columns(len(window) // 2 + 1, np.add),
    )
    samples = 0
    for block in blocks:
        samples += len(block)
        for frames in short.push(block):
            peaks.push(np.column_stack([-frames.min(axis=1), frames.max(axis=1)]))
            squares.push((frames**2).mean(axis=1, keepdims=True))
        for frames in long.push(block):
            power.push(np.abs(scipy.fft.rfft(frames * window)) ** 2)
    check_has_sound(samples / rate, is_silent=power.totals().max(initial=0) < _SILENCE)

    columns = power.means()
    # Each row shows the strongest frequency in it, so that no tone falls between two rows.
    rows = np.rint(np.geomspace(LOWEST_HZ, rate / 2, ROWS, endpoint=False) * len(window) / rate).astype(int)
    return Overview(
        rate,
        samples / rate,
        np.column_stack([peaks.totals() * (-1, 1), np.sqrt(squares.means())]).astype(np.float32),
        _decibels(columns.mean(axis=0)),
        _decibels(np.maximum.reduceat(columns, rows, axis=1)),
    )


def _decibels(power: Doubles) -> Floats:
    return np.asarray(10 * np.log10(power + 1e-20), np.float32)
