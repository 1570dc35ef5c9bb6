"""Fit `core.chords.key` to clips of known key, and report it by cross-validation."""

import argparse
from pathlib import Path

import numpy as np
from scipy import optimize, special

from gigprint.core.arrays import Doubles, Floats, Integers
from gigprint.core.chords.key import key_features, key_of
from gigprint.core.chords.network import shipped_network
from gigprint.core.notation.spelling import Key
from gigprint.core.pitch.blocks import scored
from gigprint.core.pitch.table import chroma
from gigprint.core.pitch.tuning import cents_from_standard
from training.labelled import folds_by_artist, labelled_sounds
from training.material import WEIGHTS_FOLDER

_SHRINKAGE = 0.5
_FOLDS = 10


def fit(features: Floats, keys: Integers) -> dict[str, Floats]:
    """Softmax regression."""
    rows = np.pad(features, ((0, 0), (0, 0), (0, 1)), constant_values=1)
    wanted = np.eye(24)[keys].reshape(-1, 12, 2)

    def loss(flat: Doubles) -> tuple[float, Doubles]:
        logs = special.log_softmax(rows @ flat.reshape(-1, 2), axis=(1, 2))
        slope = np.einsum("ntc,ntm->cm", rows, np.exp(logs) - wanted).ravel()
        return _SHRINKAGE * flat @ flat / 2 - (wanted * logs).sum(), _SHRINKAGE * flat + slope

    best = optimize.minimize(loss, np.zeros(2 * rows.shape[2]), jac=True, method="L-BFGS-B").x
    table = best.reshape(-1, 2).astype(np.float32)
    return {"cues": table[:-1], "modes": table[-1]}


def weighted_score(keys: Integers, read: Integers) -> float:
    """As in MIREX: a half for the dominant, 0.3 for the relative key and 0.2 for the parallel one."""
    above, same_mode = (read // 2 - keys // 2) % 12, read % 2 == keys % 2
    relative = ~same_mode & (above == np.where(keys % 2, 3, 9))
    kinds = [read == keys, same_mode & (above == 7), relative, above == 0]
    return float(np.select(kinds, [1, 0.5, 0.3, 0.2]).mean())


def train(table: Path) -> None:
    heard, numbers, artists = [], [], []
    for sound, name, artist in labelled_sounds(table, "key"):
        cents = cents_from_standard(sound.spectrogram)
        heard.append(scored(sound.spectrogram, cents, shipped_network(), chroma))
        numbers.append(_number(Key.parse(name)))
        artists.append(artist)
    features, keys = (
        np.array([key_features(outputs, pitches) for outputs, pitches in heard]),
        np.array(numbers),
    )
    folds = folds_by_artist(artists, _FOLDS)
    models = [fit(features[folds != fold], keys[folds != fold]) for fold in range(_FOLDS)]
    read = np.array([_number(key_of(o, p, models[fold])) for (o, p), fold in zip(heard, folds, strict=True)])
    print(f"{len(keys)} clips, by artists held out: weighted score {weighted_score(keys, read):.3f}")
    np.savez(WEIGHTS_FOLDER / "key.npz", allow_pickle=False, **fit(features, keys))


def _number(key: Key) -> int:
    return 2 * key.tonic + key.minor


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.key", description=__doc__)
    parser.add_argument(
        "table", type=Path, help="a CSV file with the columns file, artist and key, such as A minor"
    )
    train(**vars(parser.parse_args()))
