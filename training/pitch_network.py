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
    fourier_basis,
    relative_places,
    rotation_blocks,
)
from gigprint.core.pitch.table import CHANNELS

_PLACES = torch.from_numpy(relative_places().ravel())
_BASIS, _ROTATIONS = torch.from_numpy(fourier_basis()), torch.from_numpy(rotation_blocks())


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
        rows = functional.pad(table, (0, 0, 0, 1)).flatten(0, 1).index_select(1, _PLACES)
        notes = self.harmonics(rows.view(*table.shape[:2], 12 * OCTAVES, -1)) + self.register.to(table.dtype)
        notes = _over_time(notes.relu(), self.steadiness, 1).relu()
        by_class = notes.unflatten(2, (OCTAVES, 12)).transpose(2, 3).flatten(3)
        state = self.octaves(by_class).roll(LOWEST_NOTE % 12, dims=2)
        for dilation, kernel, time in zip(DILATIONS, self.circles, self.times, strict=True):
            circle = torch.einsum("gabd,dio->gaibo", _ROTATIONS, kernel).flatten(3).flatten(1, 2)
            pairs = (_BASIS @ _normal(state).flatten(0, 1)).view(-1, *circle.shape[:2]).transpose(
                0, 1
            ) @ circle
            mixed = _BASIS.T @ pairs.transpose(0, 1).reshape(-1, *state.shape[2:])
            state = state + _over_time(mixed.relu().view(state.shape), time, dilation)
        return _normal(state)

    def layers(self) -> dict[str, Floats]:
        return {name: values.numpy() for name, values in self.state_dict().items()}


def _over_time(values: Tensor, layer: nn.Linear, steps: int) -> Tensor:
    """The layer over each step with its two neighbours."""
    kernel = layer.weight.unflatten(1, (3, -1)).transpose(1, 2)[..., None]
    channels_first = values.permute(0, 3, 1, 2)
    convolved = functional.conv2d(channels_first, kernel, layer.bias, padding=(steps, 0), dilation=(steps, 1))
    return convolved.permute(0, 2, 3, 1)


def _normal(state: Tensor) -> Tensor:
    return functional.layer_norm(state, state.shape[2:])
