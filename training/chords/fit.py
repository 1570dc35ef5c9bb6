"""Teach the chord network. It saves a checkpoint every few minutes, and goes on from one that it finds."""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.pitch.table import STEP_FRAMES, loudness, pitch_table
from training.chords.batches import Backdrops, example
from training.chords.model import Model
from training.chords.shards import UNKNOWN, Shard
from training.muon import Muon

_BATCH = 8
_CROP_FRAMES = (128, 128, 128, 128, 96, 32)  # Short ones teach it the edges of a lone strum.
_CHECKPOINT_STEPS = 1000
_WARM_UP_STEPS = 100
_MUON_RATE, _ADAM_RATE = 0.012, 0.003


def _accuracy(model: Model, shard: Shard) -> float:
    right = []
    for levels, states, cents in zip(shard.levels, shard.states, shard.cents, strict=True):
        spectrogram = Spectrogram(levels)
        table = pitch_table(spectrogram.magnitudes() / loudness(spectrogram)[:, np.newaxis], cents)
        with torch.no_grad():
            read = model(torch.from_numpy(table[np.newaxis]))[0].argmax(dim=1).numpy()
        right.append(np.repeat(read, STEP_FRAMES) == states)
    return float(np.mean(right))


def fit(options: argparse.Namespace) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(options.threads)
    rendered, real, validation = map(Shard.load, (options.rendered, options.real, options.validation))
    backdrops, model = Backdrops(real, np.random.default_rng(0)), Model()
    if options.start:
        model.load_state_dict({name: torch.tensor(values) for name, values in np.load(options.start).items()})
    checkpoint, first = options.out.with_suffix(".checkpoint.npz"), 0
    if checkpoint.exists():
        saved = dict(np.load(checkpoint))
        first = int(saved.pop("step"))
        model.load_state_dict({name: torch.tensor(values) for name, values in saved.items()})
    named = dict(model.named_parameters())
    inner = [name for name in named if named[name].dim() > 1 and not name.startswith(("register", "qual"))]
    optimisers = [Muon([named.pop(name) for name in inner]), torch.optim.AdamW(named.values(), _ADAM_RATE)]
    rng, losses = np.random.default_rng([first, options.steps]), []
    for step in range(first, options.steps):
        frames = int(rng.choice(_CROP_FRAMES))
        sources = [
            real if rng.random() < options.real_share else rendered for _ in range(_BATCH * 128 // frames)
        ]
        batch = [example(shard, int(rng.integers(len(shard))), frames, backdrops, rng) for shard in sources]
        tables, states = (torch.from_numpy(np.stack(column)) for column in zip(*batch, strict=True))
        scores = model(tables).log_softmax(dim=2).repeat_interleave(STEP_FRAMES, dim=1)
        loss = functional.nll_loss(scores.flatten(0, 1), states.flatten(), ignore_index=UNKNOWN)
        model.zero_grad()
        torch.autograd.backward(loss)
        losses.append(loss.item())
        share = min((step - first + 1) / _WARM_UP_STEPS, 1 - step / options.steps) * options.rate
        for optimiser, rate in zip(optimisers, (_MUON_RATE, _ADAM_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        if (step + 1) % _CHECKPOINT_STEPS == 0:
            np.savez(checkpoint, allow_pickle=False, step=step + 1, **model.layers())
            recent = np.mean(losses[-_CHECKPOINT_STEPS:])
            print(f"{step + 1}: loss {recent:.3f}, validation {_accuracy(model, validation):.3f}", flush=True)
    np.savez(options.out, allow_pickle=False, **model.layers())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.fit", description=__doc__)
    parser.add_argument("rendered", type=Path, help="from training.chords.render")
    parser.add_argument("validation", type=Path, help="the same, with another sound font")
    parser.add_argument("real", type=Path, help="from training.chords.real")
    parser.add_argument("out", type=Path, help="an .npz file")
    parser.add_argument("--start", type=Path, help="weights to go on from")
    parser.add_argument("--steps", type=int, default=3000)
    parser.add_argument("--rate", type=float, default=1, help="scales the learning rate")
    parser.add_argument("--real-share", type=float, default=0, help="of examples that a network labelled")
    parser.add_argument("--threads", type=int, default=2)
    fit(parser.parse_args())
