"""How a classifier confuses genres, and which features tell them apart."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from gigprint.core.features.vector import FAMILIES
from gigprint.core.plots.canvas import BLUE, fonts_for, plain

_MOST_FAMILIES = 15
_MOST_NUMBERED_GENRES = 20


def draw_evaluation(
    winner: str, genres: Sequence[str], confusion: np.ndarray, importances: Mapping[str, float]
) -> Figure:
    figure = Figure(figsize=(13, 6.5))
    matrix, bars = figure.subplots(1, 2, width_ratios=(3, 2))
    shares = 100 * confusion / confusion.sum(axis=1, keepdims=True)
    image = matrix.imshow(shares, cmap="Blues", vmin=0, vmax=100)
    figure.colorbar(image, ax=matrix, label="Share of the true genre (%)", shrink=0.8)
    names = [plain(genre, 24) for genre in genres]
    matrix.set_xticks(range(len(names)), names, rotation=45, ha="right", fontfamily=fonts_for(*names))
    matrix.set_yticks(range(len(names)), names, fontfamily=fonts_for(*names))
    matrix.set(title=f"The best classifier, {winner}, on held-out tracks", xlabel="Guessed", ylabel="True")
    for row, column in np.argwhere(confusion) if len(names) <= _MOST_NUMBERED_GENRES else ():
        colour = "white" if shares[row, column] > 55 else "black"
        matrix.text(column, row, str(confusion[row, column]), ha="center", va="center", color=colour)

    top = list(importances)[:_MOST_FAMILIES]
    bars.barh(
        [f"{name} ({FAMILIES[name]})" for name in top], [100 * importances[name] for name in top], color=BLUE
    )
    bars.invert_yaxis()
    bars.set(title="What a random forest relies on", xlabel="Importance (%)", ylabel="Features (how many)")
    return figure
