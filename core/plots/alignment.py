"""Two sounds, one above the other on the same time and key, and how well they agree."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure

from gigprint.core.comparison.agreement import Trace
from gigprint.core.dsp.spectrogram import FRAME_RATE, STEP_DB, Spectrogram, bin_frequencies
from gigprint.core.plots.canvas import BLUE, GREY, LEVELS, ORANGE, as_frequency, as_time, fonts_for, plain

_RANGE_DB = 50
_MOST_COLUMNS = 1500
_VIEWS = {"performance": ("As a performance", BLUE, "-"), "recording": ("As a recording", ORANGE, "--")}


def draw_comparison(trace: Trace, names: tuple[str, str], verdict: str) -> Figure:
    first, second = plain(names[0]), plain(names[1], 60)
    figure, path = _draw_pair(
        trace, verdict, f"First: {first}", f"Second, moved to the first's time and key: {second}"
    )
    times = np.arange(len(trace.first)) / FRAME_RATE
    # A jump is no path, so it gets no line.
    positions = np.where(
        np.abs(np.diff(trace.position_seconds, append=np.nan)) < 1, trace.position_seconds, np.nan
    )
    path.plot(times, np.where(trace.matched, positions, np.nan), color=BLUE, linewidth=2, label="Matched")
    path.plot(times, np.where(trace.matched, np.nan, positions), ":", color=GREY, label="Best of no match")
    path.set(xlim=(0, trace.first.seconds), title="Where the second has it")
    _legend(path)
    as_time(path.yaxis, 2 * float(np.nan_to_num(positions).max()), "Second")
    as_time(path.xaxis, trace.first.seconds, "Time in the first")
    return figure


def draw_match(trace: Trace, scores: Sequence[tuple[str, float]], verdict: str) -> Figure:
    figure, bars = _draw_pair(
        trace, verdict, "The clip", f"The track, moved to the clip's time and key: {plain(scores[0][0], 48)}"
    )
    draw_scores(bars, scores)
    return figure


def draw_scores(bars: Axes, scores: Sequence[tuple[str, float]]) -> None:
    names = [plain(name, 48) for name, _ in scores]
    for rank, (name, (_, score)) in enumerate(zip(names, scores, strict=True)):
        bars.barh(rank, score, height=0.7, color=GREY if rank else BLUE)
        inside = score > 0.5
        place = {"x": 0.01, "color": "white"} if inside and not rank else {"x": 0.01 if inside else 0.51}
        bars.text(y=rank, s=f"{score:.2f}  {name}", va="center", fontfamily=fonts_for(name), **place)
    bars.axvline(0.5, color="black", linestyle=":", linewidth=1)
    bars.set(xlim=(0, 1), ylim=(4.5, -0.5), yticks=range(len(names)), yticklabels=range(1, len(names) + 1))
    bars.set(title="Against the next best", xlabel="Score (confident from 0.5)", ylabel="Rank")


def _draw_pair(trace: Trace, heading: str, *titles: str) -> tuple[Figure, Axes]:
    """Gives the figure, and its last axes still empty."""
    figure = Figure(figsize=(10, 9))
    figure.suptitle(heading, fontsize=12)
    first, second, agreement, last = figure.subplots(4, height_ratios=(3, 3, 1.8, 1.8))
    for axes, spectrogram, title in zip((first, second), (trace.first, trace.second), titles, strict=True):
        mesh = _draw_spectrogram(axes, spectrogram)
        axes.set_title(title, fontfamily=fonts_for(title))
    figure.colorbar(mesh, ax=(first, second), label="Level (dB against the loudest)", pad=0.01, aspect=35)

    times = np.arange(len(trace.first)) / FRAME_RATE
    for view, (label, colour, dashes) in _VIEWS.items():
        agreement.plot(times, trace.agreement[view], dashes, color=colour, linewidth=1.3, label=label)
    agreement.axhline(0, color=GREY, linewidth=0.8)
    agreement.set(xlim=(0, trace.first.seconds), ylim=(-0.2, 1.05), title="Agreement of the hashprints")
    agreement.set_ylabel("Similarity\n(chance = 0)")
    _legend(agreement)
    for axes in (first, second, agreement):
        as_time(axes.xaxis, trace.first.seconds)
    return figure, last


def _draw_spectrogram(axes: Axes, spectrogram: Spectrogram) -> QuadMesh:
    starts = np.arange(0, len(spectrogram), -(-len(spectrogram) // _MOST_COLUMNS))
    levels = STEP_DB * np.maximum.reduceat(spectrogram.levels, starts).astype(np.float32)
    levels -= max(levels.max(), _RANGE_DB)
    mesh = axes.pcolormesh(
        starts / FRAME_RATE,
        bin_frequencies(),
        levels.T,
        cmap=LEVELS,
        vmin=-_RANGE_DB,
        vmax=0,
        rasterized=True,
    )
    axes.set(yscale="log", xlim=(0, spectrogram.seconds), facecolor="black")
    as_frequency(axes.yaxis)
    return mesh


def _legend(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, borderaxespad=0)
