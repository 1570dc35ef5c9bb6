"""Fit the constants of `core.matching.decision` and `core.matching.pooling`, and say how well they do.

The hashprint network must not have been trained on these songs.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from gigprint.core.arrays import Doubles, Mask
from gigprint.core.hashprint.encoder import Hashprints
from gigprint.core.hashprint.library_encoder import LibraryEncoder, shipped_encoder
from gigprint.core.matching import decision
from gigprint.core.matching.decision import CONFIDENT, LOGITS_PER_EVIDENCE, Terms
from gigprint.core.matching.exact import exact_fits
from gigprint.core.matching.pooling import supported
from gigprint.core.matching.significance import Fits
from training.material import files_in
from training.trials import Trial, Trials

_SMALL_LIBRARIES = (1, 3, 8, 20)
_ABSENT_WEIGHT = 0.35  # So that about a third of the searches count as being for an absent song.
_COPY_SIGNIFICANCE = 12  # Beyond it, a supposedly absent song is a track under another name.
_RIDGE = 0.001
_EXCERPT_COUNTS = (2, 3, 6)


@dataclass(frozen=True)
class Search:
    trial: Trial
    answer: int | None  # None also when the trial's own track was taken out.
    is_small: bool
    excerpts: list[Fits]

    @property
    def weight(self) -> float:
        return _ABSENT_WEIGHT if self.answer is None else 1


def searches(trials: list[Trial], tracks: dict[int, Hashprints], encoder: LibraryEncoder) -> Iterator[Search]:
    """Each trial in the whole library and in a small one, with its own track and without."""
    rng = np.random.default_rng(0)
    for trial in trials:
        others = [key for key in tracks if key != trial.answer]
        few = {*rng.choice(others, rng.choice(_SMALL_LIBRARIES), replace=False).tolist(), trial.answer}
        whole, small = [], []
        for excerpt in trial.excerpts:
            whole.append(exact_fits(excerpt, encoder, tracks))
            small.append(exact_fits(excerpt, encoder, {key: tracks[key] for key in tracks if key in few}))
        closest = max(fit.significance for fit in whole[0].recording.values())
        for is_small, excerpts in ((False, whole), (True, small)):
            if trial.answer is not None or closest < _COPY_SIGNIFICANCE:
                yield Search(trial, trial.answer, is_small, excerpts)
            if trial.answer is not None:
                yield Search(trial, None, is_small, [_without(fits, trial.answer) for fits in excerpts])


def _without(fits: Fits, track_id: int) -> Fits:
    return Fits(*({key: fit for key, fit in view.items() if key != track_id} for view in fits))


def fit_views(every: list[Search], tracks: dict[int, Hashprints]) -> tuple[Terms, Terms]:
    rows, truths, weights = [], [], []
    for search in every:
        for by_view in (decision.terms(fits, tracks) for fits in search.excerpts):
            for key in {*by_view[0], *by_view[1]}:
                rows.append([view.get(key, (0,) * len(Terms._fields)) for view in by_view])
                truths.append(key == search.answer)
                weights.append(search.weight)
    terms = np.array(rows)
    performance, recording = _logistic(
        terms, np.where(terms[..., 0], 0, -np.inf), np.array(truths), np.array(weights)
    )
    return Terms(*performance.round(2).tolist()), Terms(*recording.round(2).tolist())


def fit_pooling(every: list[Search], tracks: dict[int, Hashprints]) -> Doubles:
    """The support's weight and the cost of more excerpts, with the best excerpt's logit as it is."""
    rows = []
    for search in (one for one in every if len(one.excerpts) > 1):
        ranked = [decision.rank(fits, tracks) for fits in search.excerpts]
        for size in _EXCERPT_COUNTS:
            for start in range(0, len(ranked) - size + 1, size):
                for best, support in supported(ranked[start : start + size]):
                    is_right = best.track_id == search.answer
                    rows.append((support, -np.log(size), best.evidence - CONFIDENT, is_right, search.weight))
    table = np.array(rows)[:, np.newaxis]
    scaled = LOGITS_PER_EVIDENCE * table
    pooling: Doubles = _logistic(scaled[..., :2], scaled[..., 2], table[:, 0, 3] > 0, table[:, 0, 4])[0]
    return pooling


def _logistic(terms: Doubles, offsets: Doubles, truths: Mask, weights: Doubles) -> Doubles:
    """Several models whose odds add up. `terms` are shaped (examples, models, terms)."""

    def loss(flat: Doubles) -> tuple[float, Doubles]:
        logits = np.einsum("emt,mt->em", terms, flat.reshape(terms.shape[1:])) + offsets
        together = np.logaddexp.reduce(logits, axis=1)
        errors = (weights * (expit(together) - truths))[:, np.newaxis] * np.exp(
            logits - together[:, np.newaxis]
        )
        value = weights @ (np.logaddexp(0, together) - truths * together) + _RIDGE * flat @ flat
        return value, np.einsum("em,emt->mt", errors, terms).ravel() + 2 * _RIDGE * flat

    best: Doubles = minimize(loss, np.zeros(terms[0].size), jac=True).x
    return best.reshape(terms.shape[1:])


def report(every: list[Search], tracks: dict[int, Hashprints]) -> None:
    answers: dict[str, list[bool]] = {}
    for search in every:
        name = f"{search.trial.kind}, {'small' if search.is_small else 'whole'} library"
        for best in (decision.rank(fits, tracks)[0] for fits in search.excerpts):
            if search.answer is None:
                answers.setdefault(f"False positives: {name}", []).append(best.evidence >= CONFIDENT)
            else:
                is_named = best.evidence >= CONFIDENT and best.track_id == search.answer
                answers.setdefault(f"Named: {name}", []).append(is_named)
    for name, marks in sorted(answers.items()):
        print(f"{name}: {sum(marks)} of {len(marks)}")


def calibrate(every: list[Search], tracks: dict[int, Hashprints]) -> None:
    whole = [search for search in every if not search.is_small]  # The small libraries only check the floors.
    decision.WEIGHTS = fit_views(whole, tracks)
    print(f"WEIGHTS = {decision.WEIGHTS}")
    print("SUPPORT_WEIGHT, COST_PER_LOG_EXCERPT =", fit_pooling(whole, tracks).round(2))
    report(every, tracks)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.calibrate", description=__doc__)
    parser.add_argument("songs", type=Path, help="a folder for each song, whose first file is the track")
    parser.add_argument("artists", type=Path, help="a folder for each artist, with several songs")
    parser.add_argument("music", type=Path, help="further tracks")
    options, material = parser.parse_args(), Trials()
    for folder in sorted(options.songs.iterdir()):
        material.add_song(folder)
    for folder in sorted(options.artists.iterdir()):
        material.add_artist(list(files_in(folder)))
    for file in files_in(options.music):
        material.add_music(file)
    material.add_songs_on_the_same_chords(count(1000))
    library = dict(enumerate(map(shipped_encoder().encode, material.library)))
    calibrate(list(searches(material.trials, library, shipped_encoder())), library)
