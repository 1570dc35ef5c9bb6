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
        self.notes = nn.Linear(_WIDTH, 2)

    def forward(self, table: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """From (examples, steps, semitones, channels) to the logits of the chords, the bass and the notes."""
        states = self.states(table)
        scores, notes = self.qualities(states), self.notes(states)
        chords = torch.cat([scores[..., :-1].flatten(2), scores[..., -1:].mean(dim=2)], dim=2)
        return chords, notes[..., 0], notes[..., 1]
