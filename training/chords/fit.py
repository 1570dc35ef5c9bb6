"""Teach the chord network. It saves a checkpoint every few minutes, and goes on from one that it finds."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from gigprint.core.chords.network import BASS_COLUMNS, CHORD_COLUMNS, NOTE_COLUMNS
from training.chords.batches import Surroundings, example
from training.chords.model import Model
from training.chords.shards import Shard
from training.muon import Muon

_BATCH = 8
_CROP_FRAMES = (128, 128, 128, 128, 96, 32)  # Short ones teach it the edges of a lone strum.
_CHECKPOINT_STEPS = 1000
_WARM_UP_STEPS = 100
_MUON_RATE, _ADAM_RATE = 0.012, 0.003
_REAL_SHARE = 0.5
_BASS_WEIGHT, _NOTES_WEIGHT = 0.3, 2


def _loss(model: Model, tables: torch.Tensor, targets: torch.Tensor) -> torch.Tensor:
    (chords, bass, notes), wanted = model(tables), targets.flatten(0, 1)
    return (
        functional.cross_entropy(chords.flatten(0, 1), wanted[:, CHORD_COLUMNS])
        + _BASS_WEIGHT * functional.cross_entropy(bass.flatten(0, 1), wanted[:, BASS_COLUMNS])
        + _NOTES_WEIGHT * functional.binary_cross_entropy_with_logits(notes, targets[..., NOTE_COLUMNS])
    )


def fit(options: argparse.Namespace) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(options.threads)
    rendered, real = Shard.load(options.rendered), Shard.load(options.real)
    surroundings, model = Surroundings(rendered, real, np.random.default_rng(0)), Model()
    checkpoint, first = options.out.with_suffix(".checkpoint.npz"), 0
    if checkpoint.exists():
        saved = dict(np.load(checkpoint))
        first = int(saved.pop("step"))
        model.load_state_dict({name: torch.tensor(values) for name, values in saved.items()})
    named = dict(model.named_parameters())
    inner = [
        name for name in named if named[name].dim() > 1 and not name.startswith(("reg", "qual", "notes"))
    ]
    optimisers = [Muon([named.pop(name) for name in inner]), torch.optim.AdamW(named.values(), _ADAM_RATE)]
    rng, losses = np.random.default_rng([first, options.steps]), []
    for step in range(first, options.steps):
        frames = int(rng.choice(_CROP_FRAMES))
        sources = [real if rng.random() < _REAL_SHARE else rendered for _ in range(_BATCH * 128 // frames)]
        batch = [example(shard, frames, surroundings, rng) for shard in sources]
        loss = _loss(model, *(torch.from_numpy(np.stack(column)) for column in zip(*batch, strict=True)))
        model.zero_grad()
        torch.autograd.backward(loss)
        losses.append(loss.item())
        share = min((step - first + 1) / _WARM_UP_STEPS, 1 - step / options.steps)
        for optimiser, rate in zip(optimisers, (_MUON_RATE, _ADAM_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        if (step + 1) % _CHECKPOINT_STEPS == 0:
            np.savez(checkpoint, allow_pickle=False, step=step + 1, **model.layers())
            print(f"{step + 1}: loss {np.mean(losses[-_CHECKPOINT_STEPS:]):.3f}", flush=True)
    np.savez(options.out, allow_pickle=False, **model.layers())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.fit", description=__doc__)
    parser.add_argument("rendered", type=Path, help="from training.chords.render")
    parser.add_argument("real", type=Path, help="from training.chords.real")
    parser.add_argument("out", type=Path, help="an .npz file")
    parser.add_argument("--steps", type=int, default=60_000)
    parser.add_argument("--threads", type=int, default=2)
    fit(parser.parse_args())
