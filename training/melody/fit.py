"""Teach the melody network. With --teacher it goes on from those weights, and learns their labels too."""

import argparse
import time
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional

from training.melody.examples import Examples, read_records
from training.melody.model import Model
from training.melody.stems import Stems, read_stems
from training.muon import Muon

_EXAMPLES = 5
_REPORT_STEPS, _WARM_UP_STEPS = 500, 50
_MUON_RATE, _ADAM_RATE = 0.012, 0.004


def fit(stems: list[Stems], material: Path, out: Path, *, steps: int, teacher: Path | None = None) -> None:
    torch.manual_seed(0)
    torch.set_num_threads(1)
    model, layers = Model(), dict(np.load(teacher)) if teacher else None
    if layers:
        model.load_state_dict({name: torch.tensor(values) for name, values in layers.items()})
    records = read_records(material, layers)
    named = dict(model.named_parameters())
    inner = [name for name in named if not any(part in name for part in ("bias", "pitch", "voicing"))]
    optimisers = [Muon([named.pop(name) for name in inner]), torch.optim.AdamW(named.values(), _ADAM_RATE)]
    examples, losses = Examples(stems, records, material, np.random.default_rng(steps)), []
    for step in range(steps):
        tables, classes, voicing = zip(*(examples.draw() for _ in range(_EXAMPLES)), strict=True)
        heard, logits = model(torch.from_numpy(np.concatenate(tables, axis=2)))
        pitch_loss = -(heard * torch.from_numpy(np.hstack(classes))).sum(dim=0).mean()
        voicing_loss = functional.binary_cross_entropy_with_logits(
            logits, torch.from_numpy(np.hstack(voicing))
        )
        model.zero_grad()
        (pitch_loss + 0.7 * voicing_loss).backward()
        losses.append([pitch_loss.item(), voicing_loss.item()])
        share = min((step + 1) / _WARM_UP_STEPS, 1, 1.25 * (1 - step / steps))
        for optimiser, rate in zip(optimisers, (_MUON_RATE, _ADAM_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        if (step + 1) % _REPORT_STEPS == 0 or step + 1 == steps:
            np.savez(out, allow_pickle=False, **{k: v.numpy() for k, v in model.state_dict().items()})
            means = np.mean(losses[-_REPORT_STEPS:], axis=0).round(3)
            print(f"{step + 1}: losses {means}, {time.process_time():.0f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.melody.fit", description=__doc__)
    parser.add_argument("stems", type=Path, help="singers' voices, with their backing")
    parser.add_argument("material", type=Path, help="from training.hashprints.prepare")
    parser.add_argument("out", type=Path, help="an .npz file")
    parser.add_argument("--steps", type=int, default=12_000)
    parser.add_argument("--teacher", type=Path, help="the weights of an earlier run")
    options = vars(parser.parse_args())
    fit([read_stems(file) for file in sorted(options.pop("stems").glob("*.backing.*"))], **options)
