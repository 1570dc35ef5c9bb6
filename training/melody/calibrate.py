"""Fit the ranking of melodies and its confidence on real hums, and write core/weights/hums.npz.

The figures that it prints come from folds by song.
"""

import argparse
import csv
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import optimize, special

from gigprint.core.arrays import Floats, Mask
from gigprint.core.audio.midi import load_score
from gigprint.core.melody.decision import background, same_melody
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.parts import melody_notes
from gigprint.core.melody.reference import melody_of_notes, melody_of_record
from gigprint.core.melody.scan import Pack
from gigprint.core.melody.search import Fits, Melodies, fit, shortlist
from gigprint.core.melody.tracker import track_pitch
from training.hashprints.recordings import spectrogram_of
from training.material import WEIGHTS_FOLDER, files_in, samples_of
from training.melody.examples import Examples, read_records
from training.melody.stems import read_stems

FOLDS = 5

_RENDERED_SUITE = "hum"
_PENALTY = 0.002
_FALSE_POSITIVES = 0.02
_LEAST_BACKGROUND_PERCENTILE = 25

Model = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Trial:
    suite: str
    song: str
    fits: Fits
    is_right: Mask

    @property
    def fold(self) -> int:
        return zlib.crc32(self.song.encode()) % FOLDS


def fit_ranking(trials: Sequence[Trial]) -> Floats:
    """Softmax regression over each hum's candidates. Every suite counts the same."""
    found = [trial for trial in trials if trial.is_right.any()]
    rows = np.array([trial.fits.features for trial in found], np.float64)
    right, sizes = np.array([trial.is_right for trial in found]), Counter(trial.suite for trial in found)
    shares = np.array([1 / sizes[trial.suite] / len(sizes) for trial in found])
    spread = rows.std(axis=1).mean(axis=0) + 1e-3
    rows /= spread

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        logs = special.log_softmax(rows @ weights, axis=1)
        gradient = np.tensordot(shares[:, np.newaxis] * (np.exp(logs) - right), rows, 2)
        return _PENALTY * weights @ weights - shares @ (logs * right).sum(
            axis=1
        ), gradient + 2 * _PENALTY * weights

    best = optimize.minimize(loss, np.zeros(len(spread)), jac=True, method="L-BFGS-B")
    return np.asarray(best.x / spread, np.float32)


def leader(trial: Trial, weights: Floats, *, without_song: bool = False) -> tuple[float, float]:
    """The best rating and its background. Without its song, every hum is one of an absent tune."""
    ratings = trial.fits.features @ weights - 1000 * (trial.is_right & without_song)
    return float(ratings.max()), background(ratings, same_melody(trial.fits.paths, ratings))


def fit_model(trials: Sequence[Trial]) -> Model:
    weights = fit_ranking(trials)
    best, levels = np.array([leader(trial, weights, without_song=True) for trial in trials]).T
    least = np.percentile(levels, _LEAST_BACKGROUND_PERCENTILE)
    lead = np.quantile(best - np.maximum(levels, least), 1 - _FALSE_POSITIVES)
    return {
        "features": weights,
        "least_background": np.array(least, "f"),
        "confident_lead": np.array(lead, "f"),
    }


def outcome(trial: Trial, model: Model) -> list[bool]:
    """First, among five, right and confident, confident but wrong, and confident without its song."""

    def is_confident(*, without_song: bool) -> bool:
        best, level = leader(trial, model["features"], without_song=without_song)
        return bool(best - max(level, float(model["least_background"])) >= model["confident_lead"])

    ranked = trial.is_right[np.argsort(-trial.fits.features @ model["features"])]
    first, sure = bool(ranked[0]), is_confident(without_song=False)
    return [
        first,
        bool(ranked[:5].any()),
        first and sure,
        sure and not first,
        is_confident(without_song=True),
    ]


def report(trials: Sequence[Trial], models: Sequence[Model]) -> None:
    print("suite, hums, top-1, top-5, right and confident, confident but wrong, confident without its song")
    for suite in sorted({trial.suite for trial in trials}):
        outcomes = [outcome(trial, models[trial.fold]) for trial in trials if trial.suite == suite]
        print(suite, len(outcomes), *np.mean(outcomes, axis=0).round(3), sep=", ")


def fold_models(trials: Sequence[Trial]) -> list[Model]:
    return [fit_model([trial for trial in trials if trial.fold != fold]) for fold in range(FOLDS)]


def _trials(queries: Path, files: Sequence[Path], examples: Examples) -> Iterator[Trial]:
    """Hums of records are scarce, so the hums of tunes are also tried against those tunes as rendered."""
    rows, notes = list(csv.DictReader(queries.read_text().splitlines())), {}
    for path in files:
        with path.open("rb") as file:
            if score := load_score(file):
                notes[path.stem] = melody_notes(score)
    rendered = sorted(notes.keys() & {row["expected"] for row in rows if row["suite"] == _RENDERED_SUITE})
    every = [
        melody_of_notes(notes[f.stem]) if f.stem in notes else melody_of_record(spectrogram_of(f))
        for f in files
    ]
    every += [melody_of_record(examples.record_of(notes[name])) for name in rendered]
    names, ids = np.array([*(file.stem for file in files), *rendered]), np.arange(len(every))
    tunes = frozenset(number for number, file in enumerate(files) if file.stem in notes)
    melodies, is_real = Melodies([Pack.of(ids.tolist(), every)], tunes), ids < len(files)
    for row in rows:
        hum, *_ = hums_in(track_pitch(samples_of(queries.parent / row["file"])))
        song, libraries = row["expected"], [(row["suite"], is_real)]
        if row["suite"] == _RENDERED_SUITE:
            libraries.append(("rendered", ~is_real | (names != song)))
        for suite, is_held in libraries:
            fits = fit(hum, shortlist(hum, melodies, ids[is_held]), melodies)
            yield Trial(suite, song or row["file"], fits, names[fits.places.track_ids] == song)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.melody.calibrate", description=__doc__)
    parser.add_argument("queries", type=Path, help="a CSV file with the columns suite, file and expected")
    parser.add_argument("stems", type=Path, help="as for training.melody.fit")
    parser.add_argument("material", type=Path, help="from training.hashprints.prepare")
    parser.add_argument("folders", type=Path, nargs="+", help="tunes and records, named as in expected")
    options = parser.parse_args()
    stems = [read_stems(file) for file in sorted(options.stems.glob("*.backing.*"))]
    band = Examples(stems, read_records(options.material, None), options.material, np.random.default_rng(0))
    trials = list(_trials(options.queries, [file for one in options.folders for file in files_in(one)], band))
    report(trials, fold_models(trials))
    np.savez(WEIGHTS_FOLDER / "hums.npz", allow_pickle=False, **fit_model(trials))
