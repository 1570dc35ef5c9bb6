"""Fit the shipped genre model, from a folder per genre with a folder per artist in each."""

import argparse
from pathlib import Path

import numpy as np
from scipy.special import softmax
from sklearn.linear_model import LogisticRegression, Ridge

from gigprint.core.arrays import Floats
from gigprint.core.chords.statistics import chord_statistics
from gigprint.core.dsp.sound import Sound
from gigprint.core.features.vector import SIZE, feature_vector, standardised
from gigprint.core.genre.fitting import calibrated, discriminant
from gigprint.core.genre.model import inputs
from gigprint.core.weights import weights
from training.material import WEIGHTS_FOLDER, Venue, files_in, samples_of
from training.takes import CLEAN_TAKES, MEASURED_TAKES, takes
from training.venues import varied_venue

_CALIBRATION_BINS = 10


def describe(sound: Sound) -> Floats:
    return np.concatenate([feature_vector(sound), chord_statistics(sound.spectrogram)])


def fit(descriptions: Floats, genres: np.ndarray, artists: np.ndarray) -> dict[str, np.ndarray]:
    """`descriptions` is shaped (clips, takes, numbers), with the whole clean clip as the first take."""
    names, classes = np.unique(genres, return_inverse=True)
    # The models that users have trained and stored rely on this scale, so it never changes.
    model = {"names": names, **{name: weights("genre")[name] for name in ("mean", "spread")}}
    rows, chords = inputs(descriptions[..., :SIZE]), descriptions[..., SIZE:]
    scale = {"mean": chords.mean(axis=(0, 1)), "spread": chords.std(axis=(0, 1))}
    model |= {f"chords.{name}": values for name, values in scale.items()}
    with_chords = np.concatenate([standardised(chords, scale), rows], axis=2)
    flat, count = rows.reshape(-1, rows.shape[2]), rows.shape[1]
    clean, in_hall = list(range(CLEAN_TAKES)), list(range(CLEAN_TAKES, count))
    # With equal priors, the small and varied class of country draws much older rock.
    log_prior = np.log(np.bincount(classes) / len(classes))

    def expert(name: str, table: Floats, learned: list[int], judged: list[int]) -> Floats:
        def learn(clips: np.ndarray) -> Floats:
            some = table[clips][:, learned].reshape(-1, table.shape[2])
            return discriminant(some, np.repeat(classes[clips], len(learned)), len(names))

        fitted, logits = calibrated(learn, table[:, judged], classes, artists)
        fitted[-1] += log_prior
        print(f"{name}, among unseen artists: {_summary(softmax(logits + log_prior, axis=-1), classes)}")
        return fitted

    model["clean"] = expert("clean", rows, [0, *clean], clean)
    for name, table in (("hall", rows), ("hall_with_chords", with_chords)):
        model[name] = expert(name, table, clean + in_hall, in_hall)
    varied, measured = clean + in_hall[:-MEASURED_TAKES], in_hall[-MEASURED_TAKES:]
    expert("the same in unseen rooms and crowds", with_chords, varied, measured)
    is_in_hall = np.tile(np.arange(count) >= CLEAN_TAKES, len(rows))
    model["gate"] = (
        LogisticRegression(C=0.05, fit_intercept=False, max_iter=500).fit(flat, is_in_hall).coef_[0]
    )
    restoring = Ridge(600).fit(flat[is_in_hall, :-1], np.repeat(rows[:, 0], len(in_hall), axis=0))
    model["restoring"] = np.vstack([restoring.coef_.T, restoring.intercept_]).astype(np.float16)
    return model


def _summary(probabilities: Floats, classes: np.ndarray) -> str:
    ranked = np.argsort(-probabilities) == classes[:, np.newaxis, np.newaxis]
    right, claimed = ranked[..., 0].ravel(), probabilities.max(axis=-1).ravel()
    error = np.abs(np.bincount((claimed * _CALIBRATION_BINS).astype(int), right - claimed)).sum() / len(right)
    by_take, top_three = ranked[..., 0].mean(axis=0).round(3), ranked[..., :3].any(axis=-1).mean()
    return f"top 1 by take {by_take}, top 3 {top_three:.3f}, calibration error {error:.3f}"


def train(music: Path, crowds: Path, rooms: Path, other_crowds: Path, checkpoint: Path | None) -> None:
    files, rng = list(files_in(music)), np.random.default_rng(0)
    if checkpoint and checkpoint.exists():
        descriptions = np.load(checkpoint)
    else:
        venues = varied_venue(crowds, rng), Venue.of(rooms, other_crowds)
        descriptions = np.array([[*map(describe, takes(samples_of(f), *venues, rng))] for f in files])
        if checkpoint:
            np.save(checkpoint, descriptions)
    genres, artists = np.array([file.relative_to(music).parts[:2] for file in files]).T
    np.savez(
        WEIGHTS_FOLDER / "genre.npz", allow_pickle=False, **fit(descriptions, genres.astype("U32"), artists)
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.genre", description=__doc__)
    parser.add_argument("music", type=Path, help="files named GENRE/ARTIST/CLIP")
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("rooms", type=Path, help="impulse responses")
    parser.add_argument("other_crowds", type=Path, help="more crowds, which are heard only in those rooms")
    parser.add_argument(
        "--checkpoint", type=Path, help="an .npy file that keeps the slow part for the next run"
    )
    train(**vars(parser.parse_args()))
