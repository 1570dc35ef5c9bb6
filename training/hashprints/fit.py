"""Teach the hashprint network. It saves a checkpoint every minute or two, and goes on from the last."""

import argparse
import time
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from training.hashprints.examples import Examples, Pair
from training.hashprints.model import ContrastiveLoss, Model
from training.hashprints.rendering import UNKNOWN
from training.muon import Muon

_PAIRS, _MUSIC_PAIRS, _STEM_PAIRS = 24, 4, 1
_CHECKPOINT_STEPS, _WARM_UP_STEPS = 100, 40
_MUON_RATE, _ADAM_RATE = 0.012, 0.003


def _losses(
    model: Model, contrastive_loss: ContrastiveLoss, pairs: list[Pair], hardness: float
) -> torch.Tensor:
    """The contrastive loss, those of the melody and the chroma, and the contrastive accuracy."""

    def stacked(columns: Iterable[Iterable[object]]) -> list[torch.Tensor]:
        return [torch.from_numpy(np.array(column)) for column in zip(*columns, strict=True)]

    tables, melodies, chromas = stacked([*(pair.query for pair in pairs), *(pair.track for pair in pairs)])
    responses, melody, chroma = model(tables)
    loss, right = contrastive_loss(
        *responses.chunk(2), *stacked(pair[2:] for pair in pairs), hardness=hardness
    )
    known = ~chromas.isnan()
    melody_loss = functional.cross_entropy(melody.flatten(0, 1), melodies.flatten(), ignore_index=UNKNOWN)
    chroma_loss = functional.binary_cross_entropy_with_logits(chroma[known], chromas[known])
    return torch.stack([loss, melody_loss, chroma_loss, right])


def fit(options: argparse.Namespace) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(options.threads)
    model, checkpoint, first = Model(), options.out.with_suffix(".checkpoint.npz"), 0
    if checkpoint.exists():
        saved = dict(np.load(checkpoint))
        first = int(saved.pop("step"))
        model.load_state_dict({name: torch.tensor(values) for name, values in saved.items()})
    named = dict(model.named_parameters())
    inner = [n for n in named if named[n].dim() > 1 and not n.startswith(("register", "code", "labels"))]
    optimisers = [Muon([named.pop(name) for name in inner]), torch.optim.AdamW(named.values(), _ADAM_RATE)]
    examples = Examples(options.material, np.random.default_rng([first, options.steps]))
    contrastive_loss, recent = ContrastiveLoss(), []
    for step in range(first, options.steps):
        pairs = [examples.degraded(examples.music) for _ in range(_MUSIC_PAIRS)]
        pairs += [examples.degraded(examples.stems) for _ in range(_STEM_PAIRS)]
        pairs += [examples.arranged() for _ in range(_PAIRS - len(pairs))]
        losses = _losses(model, contrastive_loss, pairs, hardness=min(1, step / 1000))
        model.zero_grad()
        torch.autograd.backward(losses[0] + 0.7 * losses[1] + losses[2])
        recent.append(losses.tolist())
        share = min((step - first + 1) / _WARM_UP_STEPS, 1, 1.5 * (1 - step / options.steps))
        for optimiser, rate in zip(optimisers, (_MUON_RATE, _ADAM_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        if (step + 1) % _CHECKPOINT_STEPS == 0:
            np.savez(
                draft := checkpoint.with_suffix(".draft.npz"),
                allow_pickle=False,
                step=step + 1,
                **model.layers(),
            )
            draft.replace(checkpoint)
            means = np.mean(recent[-_CHECKPOINT_STEPS:], axis=0).round(3)
            print(
                f"{step + 1}: losses {means[:3]}, accuracy {means[3]}, {time.process_time():.0f} s",
                flush=True,
            )
    np.savez(options.out, allow_pickle=False, **model.layers())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.hashprints.fit", description=__doc__)
    parser.add_argument("material", type=Path, help="from training.hashprints.prepare")
    parser.add_argument("out", type=Path, help="an .npz file")
    parser.add_argument("--steps", type=int, default=2600)
    parser.add_argument("--threads", type=int, default=2)
    fit(parser.parse_args())
