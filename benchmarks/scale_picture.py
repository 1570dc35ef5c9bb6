"""What was measured at each size of a library, and its picture."""

from dataclasses import dataclass, field
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

import gigprint
from gigprint.core.plots.canvas import BLUE, GREY, ORANGE, house_style


@dataclass
class Measured:
    info: gigprint.Info
    clear_ms: float = 0
    absent_ms: float = 0
    start_seconds: float = 0
    megabytes: float = 0
    false_positives: float = 0
    complete: float = 0
    right: dict[str, float] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return f"{self.info.tracks:,} tracks"


def draw(sizes: list[Measured], picture: Path) -> None:
    tracks = [size.info.tracks for size in sizes]
    with house_style():
        figure = Figure(figsize=(11, 3.4))
        times, memory, accuracy = figure.subplots(1, 3)
        times.plot(tracks, [size.absent_ms for size in sizes], "s-", color=ORANGE, label="An absent song")
        times.plot(tracks, [size.clear_ms for size in sizes], "o-", color=BLUE, label="A clear recording")
        times.set(title="One search", ylabel="Time (ms)", ylim=(0, None))
        times.legend()
        memory.plot(tracks, [size.megabytes for size in sizes], "o-", color=BLUE)
        memory.set(title="Peak memory that is not mapped", ylabel="Memory (MB)", ylim=(0, None))
        for suite, shares in (
            (suite, [100 * size.right[suite] for size in sizes]) for suite in sizes[0].right
        ):
            is_all = suite == "all"
            accuracy.plot(
                tracks,
                shares,
                "o-",
                color=BLUE if is_all else GREY,
                linewidth=2 if is_all else 1,
                markersize=3,
            )
        _label_ends(accuracy, tracks[-1], sizes[-1].right)
        accuracy.set(title="The right song comes first", ylabel="Share of clips (%)")
        for axes in (times, memory, accuracy):
            axes.set(xscale="log", xlabel="Tracks")
            axes.set_xticks(tracks, [f"{count:,}" for count in tracks])
            axes.minorticks_off()
        figure.savefig(picture)


def _label_ends(axes: Axes, end: int, right: dict[str, float]) -> None:
    """Pushed apart where lines end close together."""
    (low, high), height = axes.get_ylim(), float("inf")
    for suite in sorted(right, key=lambda suite: -right[suite]):
        height = min(100 * right[suite], height - (high - low) / 20)
        axes.text(1.1 * end, height, suite, va="center", color=BLUE if suite == "all" else "black")
