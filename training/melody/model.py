"""`core.melody.salience` in PyTorch."""

from typing import Any

import torch
from torch import Tensor, nn

from gigprint.core.melody.salience import (
    BLOCK_TAPS,
    FEATURES,
    HARMONIC_TAPS,
    LOWEST_NOTE,
    NOTES,
    PARTIAL_TAPS,
    SEMITONES,
    Taps,
    overlaps,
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
        frames = table.shape[1]

        def convolved(rows: Tensor, kernel: Tensor, taps: Taps, sums: Tensor) -> Tensor:
            return _Convolution.apply(rows, kernel, sums.expand(-1, frames, -1), taps)

        def strongest(rows: Tensor) -> Tensor:
            return nn.functional.max_pool2d(
                rows.view(1, NOTES, frames, -1).permute(0, 3, 1, 2), (NOTES, 1)
            ).permute(0, 2, 3, 1)[0, 0]

        rows = convolved(table.flatten(0, 1), self.partials, PARTIAL_TAPS, self.partial_biases[:, None])
        rows = convolved(rows.relu(), self.harmonics, HARMONIC_TAPS, self.note_biases[:, None])
        state = self.notes(rows.relu())
        for kernel, rivals, taps in zip(self.blocks, self.rivals, BLOCK_TAPS, strict=True):
            rows = state.relu()
            state = convolved(rows, kernel, taps, state.view(NOTES, frames, -1) + rivals(strongest(rows)))
        rows = state.relu()
        classes = (
            self.pitch(rows).view(NOTES, frames).log_softmax(dim=0).view(-1, 12, frames).logsumexp(dim=0)
        )
        return classes.roll(LOWEST_NOTE, dims=0), self.voicing(strongest(rows))[:, 0]


def _kernel(taps: Taps, inputs: int, outputs: int) -> nn.Parameter:
    return nn.Parameter(torch.randn(len(taps), inputs, outputs) / (len(taps) * inputs) ** 0.5)


class _Convolution(torch.autograd.Function):
    """With its own gradient, which on a processor is three times faster than that of slices."""

    @staticmethod
    def forward(context: Any, rows: Tensor, kernel: Tensor, sums: Tensor, taps: Taps) -> Tensor:
        flat = sums.clone(memory_format=torch.contiguous_format).flatten(0, 1)
        context.save_for_backward(rows, kernel)
        context.shape, context.overlaps = (
            sums.shape,
            list(overlaps(taps, sums.shape[1], len(rows), len(flat))),
        )
        for weights, (read, add) in zip(kernel, context.overlaps, strict=True):
            flat[add].addmm_(rows[read], weights)
        return flat

    @staticmethod
    def backward(context: Any, gradient: Tensor) -> tuple[Tensor | None, ...]:
        rows, kernel = context.saved_tensors
        of_rows = torch.zeros_like(rows) if context.needs_input_grad[0] else None
        if of_rows is not None:
            for weights, (read, add) in zip(kernel, context.overlaps, strict=True):
                of_rows[read].addmm_(gradient[add], weights.T)
        of_kernel = torch.stack([rows[read].T @ gradient[add] for read, add in context.overlaps])
        return of_rows, of_kernel, gradient.view(context.shape), None
