"""Fit `core.rhythm.tempo` to clips of known tempo, and report it by cross-validation."""

import argparse
from pathlib import Path

import numpy as np
import torch

from gigprint.core.arrays import Floats, Integers
from gigprint.core.rhythm.onsets import onset_curves
from gigprint.core.rhythm.tempo import CANDIDATES, Periodicity, likeliest
from training.labelled import folds_by_artist, labelled_sounds
from training.material import WEIGHTS_FOLDER

_TAKES = 8
_HIDDEN = 24
_STEPS = 600
_BATCH = 32
_FOLDS = 5
_TOLERANCE = 0.04


def takes(curves: Floats, bpm: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The cues and the tempo of the whole clip, and then of parts of it at other speeds."""
    speeds = [1, *(2 ** rng.normal(0, 0.07, _TAKES - 1))]
    lengths = [len(curves), *rng.integers(len(curves) // 4, len(curves), _TAKES - 1)]
    features = [
        Periodicity(curves[rng.integers(len(curves) - length + 1) :][:length]).features(
            CANDIDATES, speed=speed
        )
        for speed, length in zip(speeds, lengths, strict=True)
    ]
    return np.array(features), (bpm * np.array(speeds)).astype(np.float32)


def fit(features: Floats, bpm: Floats) -> dict[str, Floats]:
    torch.manual_seed(0)
    rows = features.reshape(-1, *features.shape[-2:])
    mean, spread = rows.mean(axis=(0, 1)), rows.std(axis=(0, 1))
    inputs = torch.from_numpy((rows - mean) / spread)
    wanted = (
        torch.from_numpy(-((np.log(CANDIDATES / bpm.reshape(-1, 1)) / 0.012) ** 2) / 2).float().softmax(1)
    )
    hidden, output = torch.nn.Linear(len(mean), _HIDDEN), torch.nn.Linear(_HIDDEN, 1, bias=False)
    optimiser = torch.optim.Adam([*hidden.parameters(), *output.parameters()], weight_decay=0.01)
    for step in range(_STEPS):
        optimiser.param_groups[0]["lr"] = 0.01 * (1 - step / _STEPS)
        batch = torch.randint(len(inputs), [_BATCH])
        scores = output(hidden(inputs[batch]).tanh())[..., 0]
        optimiser.zero_grad()
        torch.autograd.backward(torch.nn.functional.cross_entropy(scores, wanted[batch]))
        optimiser.step()
    scaled = hidden.weight.detach().numpy().T / spread[:, np.newaxis]
    bias = hidden.bias.detach().numpy() - mean @ scaled
    return {"hidden": scaled, "hidden_bias": bias, "output": output.weight.detach().numpy()[0]}


def cross_validate(features: Floats, bpm: Floats, folds: Integers) -> str:
    ratios = np.zeros(len(bpm))
    for held in (folds == fold for fold in range(_FOLDS)):
        model = fit(features[~held], bpm[~held])
        ratios[held] = np.array([likeliest(clip, model) for clip in features[held, 0]]) / bpm[held, 0]
    right = np.abs(ratios[:, np.newaxis] / [1, 2, 3, 1 / 2, 1 / 3] - 1) <= _TOLERANCE
    return f"right {right[:, 0].mean():.3f}, or off by a factor of 2 or 3 {right.any(axis=1).mean():.3f}"


def train(table: Path) -> None:
    rng = np.random.default_rng(0)
    clips = [
        (*takes(onset_curves(sound), float(bpm), rng), who)
        for sound, bpm, who in labelled_sounds(table, "bpm")
    ]
    features, tempos, artists = (np.array(column) for column in zip(*clips, strict=True))
    folds = folds_by_artist(artists.tolist(), _FOLDS)
    print(f"{len(clips)} clips, by artists held out: {cross_validate(features, tempos, folds)}")
    np.savez(WEIGHTS_FOLDER / "tempo.npz", allow_pickle=False, **fit(features, tempos))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.tempo", description=__doc__)
    parser.add_argument("table", type=Path, help="a CSV file with the columns file, artist and bpm")
    train(**vars(parser.parse_args()))
