"""`core.chords.network` in PyTorch, where it can learn."""

import torch
from torch import Tensor, nn

from gigprint.core.notation.vocabulary import BASIC_QUALITIES
from training.pitch_network import PitchModel

_WIDTH = 32


class Model(PitchModel):
    def __init__(self) -> None:
        super().__init__(note_width=24, steady_width=16, width=_WIDTH)
        self.qualities = nn.Linear(_WIDTH, len(BASIC_QUALITIES) + 1)

    def forward(self, table: Tensor) -> Tensor:
        """From (examples, steps, semitones, channels) to logits (examples, steps, states)."""
        scores = self.qualities(self.states(table))
        return torch.cat([scores[..., :-1].flatten(2), scores[..., -1:].mean(dim=2)], dim=2)
