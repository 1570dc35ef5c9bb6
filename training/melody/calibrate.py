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
from scipy import optimize

from gigprint.core.arrays import Floats, Mask
from gigprint.core.audio.midi import load_score
from gigprint.core.melody.decision import background, by_track, same_melody
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.parts import melody_notes
from gigprint.core.melody.reference import melody_of_notes, melody_of_record
from gigprint.core.melody.scan import Pack, Packable, scan
from gigprint.core.melody.search import Fits, Melodies, fit
from gigprint.core.melody.tracker import track_pitch
from training.hashprints.recordings import spectrogram_of
from training.material import WEIGHTS_FOLDER, files_in, samples_of
from training.melody.examples import Examples, read_records
from training.melody.stems import read_stems

FOLDS = 5

_RENDERED_SUITE = "hum"
_SHARES = {"hum": 0.3, "hum-start": 0.1, "rendered": 0.4, "sung": 0.2}  # Most libraries hold records.
_WORDS_WEIGHT = 0.6  # They are log odds already, and too few of the queries have words to fit this.
_PENALTY = 0.003
_UNANSWERABLE = 0.002  # Some hums are of another song than their label says, and must not sway the fit.
# The lead that chance reaches for one hum in a hundred, and a margin for libraries with closer tunes.
_FALSE_POSITIVES, _MARGIN = 0.01, 1.3
_LEAST_BACKGROUND_PERCENTILE = 15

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
    """Softmax regression over each hum's candidates."""
    found = [trial for trial in trials if trial.is_right.any()]
    sizes, counts = Counter(trial.suite for trial in found), [len(trial.is_right) for trial in found]
    rows = np.vstack([trial.fits.features - trial.fits.features.mean(axis=0) for trial in found])
    right, starts = np.concatenate([trial.is_right for trial in found]), np.cumsum([0, *counts[:-1]])
    shares = np.array([_SHARES[trial.suite] / sizes[trial.suite] for trial in found])
    words, spread = _WORDS_WEIGHT * rows[:, -1], rows[:, :-1].std(axis=0) + 1e-3
    rows = rows[:, :-1] / spread

    def loss(weights: np.ndarray) -> tuple[float, np.ndarray]:
        rated = (rows @ weights.astype(np.float32) + words).astype(float)
        chances = np.exp(rated - np.logaddexp.reduceat(rated, starts).repeat(counts))
        hits = np.add.reduceat(chances * right, starts)
        slopes = (shares / (hits + _UNANSWERABLE)).repeat(counts) * chances * (hits.repeat(counts) - right)
        total = _PENALTY * weights @ weights - shares @ np.log(hits + _UNANSWERABLE)
        return total, slopes.astype(np.float32) @ rows + 2 * _PENALTY * weights

    best = optimize.minimize(loss, 0.2 * rows[right].mean(axis=0, dtype=float), jac=True, method="L-BFGS-B")
    return np.append(best.x / spread, _WORDS_WEIGHT).astype(np.float32)


def leader(trial: Trial, weights: Floats, *, without_song: bool = False) -> tuple[float, float]:
    """The best rating and its background. Without its song, every hum is one of an absent tune."""
    rated = trial.fits.features @ weights - 1000 * (trial.is_right & without_song)
    best, rated = by_track(trial.fits.places.track_ids, rated)
    return float(rated.max()), background(rated, same_melody(trial.fits.paths.take(best), rated))


def fit_model(trials: Sequence[Trial]) -> Model:
    weights = fit_ranking(trials)
    # What is the same for all of a hum's candidates, such as its length, evens out the background.
    is_shared = np.all([np.ptp(trial.fits.features, axis=0) == 0 for trial in trials], axis=0)
    shared = np.array([[*trial.fits.features[0, is_shared], 1] for trial in trials])
    backgrounds = [leader(trial, weights, without_song=True)[1] for trial in trials]
    weights[is_shared] -= np.linalg.lstsq(shared, backgrounds)[0][:-1]
    best, levels = np.array([leader(trial, weights, without_song=True) for trial in trials]).T
    least = np.percentile(levels, _LEAST_BACKGROUND_PERCENTILE)
    leads = best - np.maximum(levels, least)
    lead = _MARGIN * np.quantile(leads[~_have_twins(trials, weights)], 1 - _FALSE_POSITIVES)
    return {
        "features": weights,
        "least_background": np.array(least, "f"),
        "confident_lead": np.array(lead, "f"),
    }


def _have_twins(trials: Sequence[Trial], weights: Floats) -> Mask:
    """Where two hums of a song agree on another track. That is as a rule the same song by another name."""
    rivals = (np.argmax(one.fits.features @ weights - 1000 * one.is_right) for one in trials)
    keys = [
        (one.suite, one.song, one.fits.places.track_ids[n]) for one, n in zip(trials, rivals, strict=True)
    ]
    counts = Counter(keys)
    return np.array([counts[key] > 1 for key in keys])


def outcome(trial: Trial, model: Model) -> list[bool]:
    """First, among five, right and confident, confident but wrong, and confident without its song."""

    def is_confident(*, without_song: bool) -> bool:
        best, level = leader(trial, model["features"], without_song=without_song)
        return bool(best - max(level, float(model["least_background"])) >= model["confident_lead"])

    places, rated = by_track(trial.fits.places.track_ids, trial.fits.features @ model["features"])
    ranked = trial.is_right[places[np.argsort(-rated)]]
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
    tunes = np.flatnonzero([file.stem in notes for file in files])
    melodies, is_real = Melodies([Pack.of(dict(enumerate(map(Packable.of, every))))], tunes), ids < len(files)
    for row in rows:
        hum, *_ = hums_in(track_pitch(samples_of(queries.parent / row["file"])))
        song, libraries = row["expected"], [(row["suite"], is_real)]
        if row["suite"] == _RENDERED_SUITE:
            libraries.append(("rendered", ~is_real | (names != song)))
        scanned = scan(hum.condensed, melodies.packs)
        for suite, is_held in libraries:
            fits = fit(hum, scanned, melodies, ids[is_held])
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
