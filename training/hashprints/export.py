"""Turn a fitted model into the weights that gigprint ships."""

import argparse
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.hashprint.learned import HashprintNetwork
from gigprint.core.hashprint.shingles import LEARNED_AXES, SMOOTHING_FRAMES
from training.material import WEIGHTS_FOLDER

_MUSIC_FRAMES = 40_000
_AXIS_GAIN = 0.8  # About the deviation of the linear code's smoothed bits.


def export(model: Path, material: Path, out: Path) -> None:
    """The shingles need the principal axes of the codes."""
    layers = dict(np.load(model))
    levels = np.load(material / "music.npz")["levels"]
    stretches = levels[: len(levels) // 200 * 200].reshape(-1, 200, levels.shape[1])
    music = Spectrogram(np.concatenate(stretches[:: 1 + len(levels) // _MUSIC_FRAMES]))
    signs = uniform_filter1d(np.sign(HashprintNetwork(layers).respond(music, 0)[0]), SMOOTHING_FRAMES, axis=0)
    variances, axes = np.linalg.eigh(signs.T @ signs / len(signs))
    layers["shingle_axes"] = (_AXIS_GAIN * axes / np.sqrt(variances))[:, -LEARNED_AXES:].astype(np.float32)
    np.savez(out, allow_pickle=False, **layers)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.hashprints.export", description=__doc__)
    parser.add_argument("model", type=Path, help="from training.hashprints.fit")
    parser.add_argument("material", type=Path, help="from training.hashprints.prepare")
    parser.add_argument("--out", type=Path, default=WEIGHTS_FOLDER / "hashprints.npz")
    export(**vars(parser.parse_args()))
