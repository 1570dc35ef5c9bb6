"""`core.melody.salience` in PyTorch."""

from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from gigprint.core.jit import compiled
from gigprint.core.melody.convolution import convolve
from gigprint.core.melody.salience import (
    BLOCK_TAPS,
    FEATURES,
    HARMONIC_TAPS,
    LOWEST_NOTE,
    NOTES,
    PARTIAL_TAPS,
    SEMITONES,
    Taps,
    shifts,
)

_PARTIAL_WIDTH, _NOTE_WIDTH, _WIDTH = 8, 24, 16


class Model(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.partials = _kernel(PARTIAL_TAPS, FEATURES, _PARTIAL_WIDTH)
        self.partial_biases = nn.Parameter(torch.zeros(SEMITONES, _PARTIAL_WIDTH))
        self.harmonics = _kernel(HARMONIC_TAPS, _PARTIAL_WIDTH, _NOTE_WIDTH)
        self.note_biases = nn.Parameter(torch.zeros(NOTES, _NOTE_WIDTH))
        self.notes = nn.Linear(_NOTE_WIDTH, _WIDTH)
        self.blocks = nn.ParameterList(_kernel(taps, _WIDTH, _WIDTH) for taps in BLOCK_TAPS)
        self.rivals = nn.ModuleList(nn.Linear(_WIDTH, _WIDTH) for _ in BLOCK_TAPS)
        self.pitch = nn.Linear(_WIDTH, 1)
        self.voicing = nn.Linear(_WIDTH, 1)

    def forward(self, table: Tensor) -> tuple[Tensor, Tensor]:
        """The log-probabilities of the pitch classes, shaped (12, frames), and the logits of voicing."""
        frames = table.shape[2]

        def linear(layer: nn.Module, columns: Tensor) -> Tensor:
            return torch.addmm(layer.bias[:, None], layer.weight, columns.flatten(1))

        def strongest(rows: Tensor) -> Tensor:
            return rows.gather(1, torch.from_numpy(_largest(rows.detach().numpy())))

        def biases(values: Tensor) -> Tensor:
            return values.T[..., None].expand(-1, -1, frames)

        rows = _Convolution.apply(table, self.partials, biases(self.partial_biases), PARTIAL_TAPS).relu()
        rows = _Convolution.apply(rows, self.harmonics, biases(self.note_biases), HARMONIC_TAPS).relu()
        state = _Convolution.apply(
            rows, self.notes.weight.T[None], biases(self.notes.bias.expand(NOTES, -1)), [(0, 0)]
        )
        for kernel, rivals, taps in zip(self.blocks, self.rivals, BLOCK_TAPS, strict=True):
            rows = state.relu()
            state = _Convolution.apply(rows, kernel, state + linear(rivals, strongest(rows))[:, None], taps)
        rows = state.relu()
        notes = linear(self.pitch, rows).view(NOTES, frames).log_softmax(dim=0)
        classes = notes.view(-1, 12, frames).logsumexp(dim=0)
        return classes.roll(LOWEST_NOTE, dims=0), linear(self.voicing, strongest(rows))[0]


@compiled
def _largest(rows: np.ndarray) -> np.ndarray:
    """As `argmax` over the middle axis, which PyTorch does ten times slower."""
    channels, notes, frames = rows.shape
    places, most = np.zeros((channels, 1, frames), np.int64), rows[:, 0].copy()
    for channel in range(channels):
        for note in range(notes):
            for frame in range(frames):
                value, before, place = (
                    rows[channel, note, frame],
                    most[channel, frame],
                    places[channel, 0, frame],
                )
                most[channel, frame], places[channel, 0, frame] = (
                    max(value, before),
                    note if value > before else place,
                )
    return places


def _kernel(taps: Taps, inputs: int, outputs: int) -> nn.Parameter:
    return nn.Parameter(torch.randn(len(taps), inputs, outputs) / (len(taps) * inputs) ** 0.5)


class _Convolution(torch.autograd.Function):
    """With the product's own kernel, which on a processor is several times faster than PyTorch's."""

    @staticmethod
    def forward(context: Any, rows: Tensor, kernel: Tensor, sums: Tensor, taps: Taps) -> Tensor:
        sums = sums.clone(memory_format=torch.contiguous_format)
        context.shifts, context.shape, context.kernel = (
            shifts(taps, rows.shape[2]),
            rows.shape,
            kernel.numpy(),
        )
        context.source, context.starts = _padded(rows, context.shifts, sums[0].numel())
        convolve(context.source, context.starts, context.kernel, sums.flatten(1).numpy())
        return sums

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        flat, of_rows = gradient.flatten(1).contiguous().numpy(), None
        if context.needs_input_grad[0]:
            of_rows = torch.zeros(context.shape)
            source, starts = _padded(gradient, -context.shifts, of_rows[0].numel())
            convolve(source, starts, context.kernel.swapaxes(1, 2), of_rows.flatten(1).numpy())
        of_kernel = [context.source[:, start : start + flat.shape[1]] @ flat.T for start in context.starts]
        return of_rows, torch.from_numpy(np.array(of_kernel)), gradient, None


def _padded(rows: Tensor, moves: np.ndarray, places: int) -> tuple[np.ndarray, np.ndarray]:
    before, after = max(0, -moves.min()), max(0, moves.max() + places - rows[0].numel())
    return nn.functional.pad(rows.flatten(1), (before, after)).numpy(), before + moves
