"""`core.hashprint.learned` in PyTorch, and the contrastive loss that teaches it."""

import numpy as np
import torch
from scipy.ndimage import uniform_filter1d
from torch import Tensor, nn
from torch.nn import functional

from gigprint.core.hashprint.learned import (
    BITS_PER_PITCH_CLASS,
    KEYLESS_BITS,
    MEAN_SHARE,
    MEAN_STEPS,
    rotations,
)
from training.hashprints.examples import STEPS
from training.pitch_network import PitchModel

_WIDTH = 40
_HAS_BFLOAT16 = torch.cpu._is_avx512_bf16_supported()
_WINDOW_STEPS, _WINDOW_HOP = 18, 9
_TEMPERATURE = 0.055
_MOVING_MEAN = torch.from_numpy(uniform_filter1d(np.eye(STEPS, dtype=np.float32), MEAN_STEPS, axis=0))
_SHARES = torch.tensor([MEAN_SHARE] * 12 * BITS_PER_PITCH_CLASS + [1] * KEYLESS_BITS)


class Model(PitchModel):
    def __init__(self) -> None:
        super().__init__(note_width=32, steady_width=24, width=_WIDTH)
        self.code = nn.Linear(_WIDTH, BITS_PER_PITCH_CLASS + KEYLESS_BITS)
        self.labels = nn.Linear(_WIDTH, 3)  # Only for training: the melody, its absence, and the chroma.

    def forward(self, table: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        """The responses, and the logits of the melody and of the chroma."""
        with torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16):
            states = self.states(table.bfloat16() if _HAS_BFLOAT16 else table)
        values, labels = self.code(states.float()).transpose(2, 3), self.labels(states.float())
        means = values.mean(dim=3, keepdim=True)
        by_class = (values - means)[:, :, :BITS_PER_PITCH_CLASS].flatten(2)
        raw = torch.cat([by_class, means[:, :, BITS_PER_PITCH_CLASS:, 0]], dim=2)
        melody = torch.cat([labels[..., 0], labels[..., 1].mean(dim=2, keepdim=True)], dim=2)
        return raw - _SHARES * (_MOVING_MEAN @ raw), melody, labels[..., 2]


def contrastive_loss(
    queries: Tensor, tracks: Tensor, paths: Tensor, semitones: Tensor, songs: Tensor, *, hardness: float
) -> tuple[Tensor, Tensor]:
    """The loss of finding each query window's own track window among all songs and keys, and the accuracy.

    As in a search, a query keeps soft bits, whose size says how sure they are. A track keeps only signs,
    once `hardness` has risen to 1.
    """
    keys = torch.from_numpy(rotations())
    soft = tracks.tanh()
    signs = soft + hardness * (soft.sign() - soft).detach()
    signs = signs.gather(2, keys[semitones][:, None].expand_as(signs))
    warped = signs.gather(1, paths.round().long().clamp(0, STEPS - 1)[..., None].expand_as(signs))
    inside = _windows(((paths > -1) & (paths < STEPS))[..., None]).all(dim=2)[:, 0]
    asked, stored = (functional.normalize(_windows(one), dim=(1, 2)) for one in (queries.tanh(), warped))
    owners = songs.repeat_interleave(len(asked) // len(songs))
    with torch.autocast("cpu", torch.bfloat16, enabled=_HAS_BFLOAT16):
        logits = asked.flatten(1) @ stored[:, keys].flatten(2).flatten(0, 1).T
    logits = logits.float().view(len(asked), len(stored), 12) / _TEMPERATURE
    # Elsewhere in its own song a passage may well return.
    repeats = (owners[:, None] == owners) & ~torch.eye(len(owners), dtype=torch.bool)
    logits = logits.masked_fill(repeats[..., None] & (torch.arange(12) == 0), -1e4).flatten(1)[inside]
    right = 12 * torch.arange(len(asked))[inside]
    return functional.cross_entropy(logits, right), (logits.argmax(dim=1) == right).float().mean()


def _windows(values: Tensor) -> Tensor:
    """From (examples, steps, bits) to (windows, bits, steps of a window)."""
    return values.unfold(1, _WINDOW_STEPS, _WINDOW_HOP).flatten(0, 1)
