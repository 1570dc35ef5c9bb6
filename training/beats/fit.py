"""Teach the beat network."""

import argparse
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from gigprint.core.arrays import Floats
from gigprint.core.rhythm.network import DILATIONS
from gigprint.core.rhythm.onsets import FEATURES
from training.muon import Muon

_WIDTH = 24
_BATCH = 10
_WARM_UP_STEPS, _REPORT_STEPS = 50, 500
_MUON_RATE, _ADAM_RATE = 0.015, 0.003


class Convolution(nn.Module):
    def __init__(self, inputs: int, outputs: int, dilation: int = 0) -> None:
        super().__init__()
        taps, self._dilation = 3 if dilation else 1, dilation
        self.weight = nn.Parameter(torch.randn(taps, inputs, outputs) / (3 * taps * inputs) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(outputs))

    def forward(self, values: Tensor) -> Tensor:
        """Shaped (examples, frames, channels)."""
        if step := self._dilation:
            padded = functional.pad(values, (0, 0, step, step))
            values = torch.cat([padded[:, : -2 * step], values, padded[:, 2 * step :]], dim=2)
        return functional.linear(values, self.weight.flatten(0, 1).T, self.bias)


class Model(nn.Module):
    """`core.rhythm.network` in PyTorch."""

    def __init__(self) -> None:
        super().__init__()
        self.inputs, self.outputs = Convolution(FEATURES, _WIDTH), Convolution(_WIDTH, 2)
        self.times = nn.ModuleList(Convolution(_WIDTH, _WIDTH, dilation) for dilation in DILATIONS)
        self.mixes = nn.ModuleList(Convolution(_WIDTH, _WIDTH) for _ in DILATIONS)

    def forward(self, features: Tensor) -> Tensor:
        state = self.inputs(features)
        for time, mix in zip(self.times, self.mixes, strict=True):
            state = state + mix(time(state).relu())
        return self.outputs(state)

    def layers(self) -> dict[str, Floats]:
        return {name: _swapped(values).contiguous().numpy() for name, values in self.state_dict().items()}


def _swapped(values: Tensor) -> Tensor:
    """NumPy is faster with time along the rows, and so takes each kernel the other way round."""
    return values.mT if values.dim() > 1 else values


def _batch(sets: list[dict[str, Floats]], rng: Generator) -> tuple[Tensor, Tensor]:
    """Each feature is turned up or down, and some are lost, as in a record without bass or treble."""
    chosen = [(one, rng.integers(len(one["targets"]))) for one in (sets * _BATCH)[:_BATCH]]
    features, targets = (
        torch.from_numpy(np.array([one[name][n] for one, n in chosen])).float()
        for name in ("features", "targets")
    )
    shape = (_BATCH, 1, FEATURES)
    gains = torch.exp(0.25 * torch.randn(shape) + 0.25 * torch.randn(_BATCH, 1, 1)) * (
        torch.rand(shape) > 0.08
    )
    return features * gains, targets


def fit(out: Path, examples: list[Path], start: Path | None, steps: int) -> None:
    torch.manual_seed(0)
    sets, model, rng, losses = (
        [dict(np.load(file)) for file in examples],
        Model(),
        np.random.default_rng(0),
        [],
    )
    if start:
        model.load_state_dict(
            {name: _swapped(torch.tensor(values)) for name, values in np.load(start).items()}
        )
    named = dict(model.named_parameters())
    inner = [name for name in named if name.endswith("weight") and not name.startswith("outputs")]
    optimisers = [Muon([named.pop(name) for name in inner]), torch.optim.AdamW(named.values(), _ADAM_RATE)]
    for step in range(steps):
        features, targets = _batch(sets, rng)
        loss = functional.binary_cross_entropy_with_logits(model(features), targets)
        model.zero_grad()
        torch.autograd.backward(loss)
        losses.append(loss.item())
        share = min((step + 1) / _WARM_UP_STEPS, 1 - step / steps)
        for optimiser, rate in zip(optimisers, (_MUON_RATE, _ADAM_RATE), strict=True):
            optimiser.param_groups[0]["lr"] = rate * share
            optimiser.step()
        if (step + 1) % _REPORT_STEPS == 0:
            print(f"{step + 1}: loss {np.mean(losses[-_REPORT_STEPS:]):.4f}", flush=True)
    np.savez(out, allow_pickle=False, **model.layers())


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.beats.fit", description=__doc__)
    parser.add_argument("out", type=Path, help="an .npz file")
    parser.add_argument("examples", type=Path, nargs="+", help="files that share each batch equally")
    parser.add_argument("--start", type=Path, help="weights to go on from")
    parser.add_argument("--steps", type=int, default=2500)
    fit(**vars(parser.parse_args()))
