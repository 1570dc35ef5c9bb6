"""Cut real music into examples, which crema and an earlier network label together.

They hear each file whole and clean, with its beats and its repeats, and so know more than the
network that later hears a crop of it in a hall.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator

from gigprint.core.arrays import Floats
from gigprint.core.chords.decoding import by_frame, decode
from gigprint.core.chords.network import CHORD_COLUMNS, Network
from gigprint.core.chords.repeats import pooled_with_repeats
from gigprint.core.dsp.spectrogram import HOP_SAMPLES, log_spectrogram
from gigprint.core.pitch.blocks import scored
from gigprint.core.pitch.table import STEP_FRAMES, chroma
from gigprint.core.pitch.tuning import cents_from_standard
from training.chords.crema import Crema
from training.chords.shards import FRAMES, Shard
from training.material import WEIGHTS_FOLDER, Venue, files_in, samples_of
from training.venues import varied_venue

_CREMA_SHARE = 0.6
_SHARPNESS = 1.4


def _targets(samples: Floats, crema: Crema, network: Network) -> tuple[Floats, float]:
    spectrogram = log_spectrogram([samples])
    cents, frames = cents_from_standard(spectrogram), len(spectrogram)
    outputs, pitches = scored(spectrogram, cents, network, chroma)
    opinion = crema(samples, cents)
    logs = _CREMA_SHARE * np.log(opinion.chords[:frames] + 1e-4)
    logs += (1 - _CREMA_SHARE) * np.log(by_frame(outputs[:, CHORD_COLUMNS], frames) + 1e-4)
    own = _shares(np.exp(logs))
    chords = (own + by_frame(pooled_with_repeats(own[::STEP_FRAMES], pitches), frames)) / 2
    starts = np.flatnonzero(np.diff(decode(chords, np.empty(0))[0], prepend=-1))
    held = _shares(np.add.reduceat(chords, starts)).repeat(np.diff([*starts, frames]), axis=0)
    sharpened = _shares((chords + held) ** _SHARPNESS)
    return np.hstack([sharpened, opinion.bass[:frames], opinion.notes[:frames]]), cents


def _shares(rows: Floats) -> Floats:
    return np.asarray(rows / rows.sum(axis=1, keepdims=True), np.float32)


def _examples(
    samples: Floats, targets: Floats, cents: float, venue: Venue, rng: Generator
) -> Iterator[Shard]:
    spare = len(targets) - FRAMES - 1
    for start in np.linspace(0, spare, -(-len(targets) // FRAMES) * (spare >= 0)).astype(int):
        dry = samples[start * HOP_SAMPLES :][: FRAMES * HOP_SAMPLES]
        halls = [venue.hear(dry, rng, snr_db=rng.uniform(3, 20)) for _ in range(2)]
        yield Shard.of_one([dry, *halls], targets[start:], cents)


def cut(out: Path, crowds: Path, music: list[Path], crema: Path, network: Path) -> None:
    rng, parts = np.random.default_rng(0), list[Shard]()
    teachers, venue = (Crema(crema), Network(dict(np.load(network)))), varied_venue(crowds, rng)
    for file in (file for folder in music for file in files_in(folder)):
        samples = samples_of(file)
        parts += _examples(samples, *_targets(samples, *teachers), venue, rng)
    out.mkdir(parents=True, exist_ok=True)
    Shard.joined(parts).save(out / "real.npz")
    print(f"{len(parts)} examples")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.chords.real", description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("music", type=Path, nargs="+", help="folders of any music")
    parser.add_argument("--crema", type=Path, required=True, help="the wheel of crema 0.2.0")
    parser.add_argument("--network", type=Path, default=WEIGHTS_FOLDER / "chords.npz")
    cut(**vars(parser.parse_args()))
