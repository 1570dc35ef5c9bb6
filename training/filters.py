"""Fit the linear filters that every library starts with."""

import argparse
from pathlib import Path

import numpy as np

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.library_encoder import LibraryEncoder
from training.material import WEIGHTS_FOLDER


def fit(material: Path, out: Path) -> None:
    music = np.load(material / "music.npz")
    encoder = LibraryEncoder.fit(map(Spectrogram, np.split(music["levels"], music["ends"][:-1])))
    np.savez(out, allow_pickle=False, **{name: a.astype(np.float16) for name, a in encoder.arrays().items()})


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.filters", description=__doc__)
    parser.add_argument("material", type=Path, help="from training.hashprints.prepare")
    parser.add_argument("--out", type=Path, default=WEIGHTS_FOLDER / "filters.npz")
    fit(**vars(parser.parse_args()))
