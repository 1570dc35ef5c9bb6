"""Score the classic classifiers on some examples, and draw the winner's mistakes."""

from pathlib import Path

from sklearn.metrics import confusion_matrix, precision_recall_fscore_support

from gigprint.core.genre.evaluation import FOLDS, importances, predictions
from gigprint.index.errors import GenreError
from gigprint.index.genres.dataset import Examples
from gigprint.index.genres.results import ClassifierScore, Contest
from gigprint.index.plots.figures import save


def evaluate(examples: Examples, picture: Path | None) -> Contest:
    table, genres = examples.features, examples.genres
    artists, largest = len(set(examples.groups)), max(examples.counts.values())
    if min(artists, largest) < FOLDS:
        raise GenreError(
            f"Too few examples: {FOLDS} folds need {FOLDS} artists, and {FOLDS} tracks in one genre. "
            f"There are {artists} and {largest}."
        )
    scores, answers = [], {}
    for name, answers[name], seconds in predictions(table, genres, examples.groups):
        precision, recall, f1, _ = precision_recall_fscore_support(
            genres, answers[name], average="macro", zero_division=0
        )
        accuracy = float((answers[name] == genres).mean())
        scores.append(
            ClassifierScore(
                name=name, accuracy=accuracy, precision=precision, recall=recall, f1=f1, seconds=seconds
            )
        )
    scores.sort(key=lambda score: -score.accuracy)
    if picture:
        from gigprint.core.plots.genres import draw_evaluation

        names, winner, shares = sorted(examples.counts), scores[0].name, importances(table, genres)
        save(
            lambda: draw_evaluation(
                winner, names, confusion_matrix(genres, answers[winner], labels=names), shares
            ),
            picture,
        )
    return Contest(
        scores=tuple(scores), examples=examples.counts, too_few=examples.too_few, failed=examples.failed
    )
