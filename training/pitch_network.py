"""`core.pitch.network` in PyTorch, where it can learn."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from gigprint.core.arrays import Floats
from gigprint.core.pitch.network import (
    DILATIONS,
    LOWEST_NOTE,
    OCTAVES,
    RELATIVES,
    intervals,
    relative_places,
)
from gigprint.core.pitch.table import CHANNELS


class PitchModel(nn.Module):
    def __init__(self, note_width: int, steady_width: int, width: int) -> None:
        super().__init__()
        self.harmonics = nn.Linear(len(RELATIVES) * CHANNELS, note_width)
        self.register = nn.Parameter(torch.zeros(12 * OCTAVES, note_width))
        self.steadiness = nn.Linear(3 * note_width, steady_width)
        self.octaves = nn.Linear(OCTAVES * steady_width, width)
        self.circles = nn.ParameterList(torch.randn(12, width, width) / 20 for _ in DILATIONS)
        self.times = nn.ModuleList(nn.Linear(3 * width, width) for _ in DILATIONS)

    def states(self, table: Tensor) -> Tensor:
        """From (examples, steps, semitones, channels) to (examples, steps, 12, width)."""
        places = torch.from_numpy(relative_places().ravel())
        rows = functional.pad(table, (0, 0, 0, 1)).index_select(2, places)
        notes = (
            self.harmonics(rows.view(*table.shape[:2], 12 * OCTAVES, -1)) + self.register.to(table.dtype)
        ).relu()
        notes = self.steadiness(_with_neighbours(notes, 1)).relu()
        by_class = notes.unflatten(2, (OCTAVES, 12)).transpose(2, 3).flatten(3)
        state = self.octaves(by_class).roll(LOWEST_NOTE % 12, dims=2)
        for dilation, kernel, time in zip(DILATIONS, self.circles, self.times, strict=True):
            circle = kernel[torch.from_numpy(intervals())].transpose(1, 2).reshape(12 * len(kernel[0]), -1)
            mixed = (_normal(state).flatten(2) @ circle).relu().view(state.shape)
            state = state + time(_with_neighbours(mixed, dilation))
        return _normal(state)

    def layers(self) -> dict[str, Floats]:
        return {name: values.numpy() for name, values in self.state_dict().items()}


def _with_neighbours(values: Tensor, steps: int) -> Tensor:
    padded = functional.pad(values, (0, 0, 0, 0, steps, steps))
    return torch.cat([padded[:, : values.shape[1]], values, padded[:, 2 * steps :]], dim=3)


def _normal(state: Tensor) -> Tensor:
    return functional.layer_norm(state, state.shape[2:])
