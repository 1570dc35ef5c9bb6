"""`core.hashprint.learned` in PyTorch, and the contrastive loss that teaches it."""

from collections import deque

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
_REMEMBERED_BATCHES = 10
_MARGIN = 2.5  # A library holds far more wrong windows than the batches do.
_KNEE = 3  # A loss beyond it counts less and less, because some pairs are aligned wrongly.
_KEYS = torch.from_numpy(rotations())
_MOVING_MEAN = torch.from_numpy(uniform_filter1d(np.eye(STEPS, dtype=np.float32), MEAN_STEPS, axis=0))
_SHARES = torch.tensor([MEAN_SHARE] * 12 * BITS_PER_PITCH_CLASS + [1] * KEYLESS_BITS)


class Model(PitchModel):
    def __init__(self) -> None:
        super().__init__(note_width=32, steady_width=24, width=_WIDTH)
        self.code = nn.Linear(_WIDTH, BITS_PER_PITCH_CLASS + KEYLESS_BITS)
        self.labels = nn.Linear(_WIDTH, 3)  # The melody, its absence, and for training only, the chroma.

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


class ContrastiveLoss:
    """Each query window must find its own track window among all songs and keys, of recent batches too."""

    def __init__(self) -> None:
        self._recent: deque[tuple[Tensor, Tensor]] = deque(maxlen=_REMEMBERED_BATCHES)

    def __call__(
        self,
        queries: Tensor,
        tracks: Tensor,
        paths: Tensor,
        semitones: Tensor,
        songs: Tensor,
        *,
        hardness: float,
    ) -> tuple[Tensor, Tensor]:
        """The loss and the accuracy.

        As in a search, a query keeps soft bits, whose size says how sure they are. A track keeps only signs,
        once `hardness` has risen to 1.
        """
        soft = tracks.tanh()
        signs = soft + hardness * (soft.sign() - soft).detach()
        signs = signs.gather(2, _KEYS[semitones][:, None].expand_as(signs))
        warped = signs.gather(1, paths.round().long().clamp(0, STEPS - 1)[..., None].expand_as(signs))
        inside = _windows(((paths > -1) & (paths < STEPS))[..., None]).all(dim=2)[:, 0]
        asked, stored = (functional.normalize(_windows(one), dim=(1, 2)) for one in (queries.tanh(), warped))
        owners = songs.repeat_interleave(len(asked) // len(songs))
        in_keys = stored[:, _KEYS].flatten(2)
        own = (asked * stored).sum(dim=(1, 2))[inside] / _TEMPERATURE
        rivals = []
        for others, their_owners in [(in_keys, owners), *self._recent]:
            cosines = (asked[inside].flatten(1) @ others.flatten(0, 1).T).unflatten(1, (-1, 12))
            # Elsewhere in its own song a passage may well return.
            repeats = (owners[inside, None] == their_owners)[..., None] & (torch.arange(12) == 0)
            rivals.append(cosines.masked_fill(repeats, -1).flatten(1) / _TEMPERATURE)
        self._recent.append((in_keys[::2].detach().contiguous(), owners[::2]))
        every = torch.cat(rivals, dim=1)
        surprise = functional.softplus(every.logsumexp(dim=1) + _MARGIN - own)
        return (_KNEE * torch.log1p(surprise / _KNEE)).mean(), (own > every.amax(dim=1)).float().mean()


def _windows(values: Tensor) -> Tensor:
    """From (examples, steps, bits) to (windows, bits, steps of a window)."""
    return values.unfold(1, _WINDOW_STEPS, _WINDOW_HOP).flatten(0, 1)
