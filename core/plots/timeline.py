"""Chords along time, a row for each stretch of the recording."""

from math import ceil

from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from gigprint.core.clock import clock
from gigprint.core.notation.harmony import Harmony, TimedChord
from gigprint.core.notation.spelling import engraved, parse_harte
from gigprint.core.plots.canvas import GREY, fonts_for, plain

_ROW_SECONDS = 30
_MOST_ROWS = 40
_HEIGHT = 0.7
_CHARACTERS_PER_ROW = 130


def draw_timeline(harmony: Harmony, name: str) -> Figure:
    seconds = harmony.chords[-1].end_seconds
    row_seconds = min(seconds, _ROW_SECONDS * ceil(seconds / _ROW_SECONDS / _MOST_ROWS))
    count = ceil(seconds / row_seconds)
    figure = Figure(figsize=(12, 1.3 + 0.6 * count))
    figure.suptitle(plain(name), fontsize=13, fontfamily=fonts_for(plain(name)))
    axes = figure.subplots()
    for chord in harmony.played:
        _draw_chord(axes, chord, row_seconds)
    places = [divmod(bar[0], row_seconds) for bar in harmony.bars]
    axes.scatter(
        [x for _, x in places], [row + _HEIGHT / 2 + 0.07 for row, _ in places], s=16, c=GREY, marker="|"
    )
    axes.set(xlim=(0, row_seconds), ylim=(count - 0.45, -0.5), xlabel="Time into the row (s)")
    axes.set_yticks(range(count), [clock(row * row_seconds) for row in range(count)])
    axes.set_title(engraved(harmony.summary))
    axes.set_title("The deeper colour rises with confidence. Ticks are bars.", loc="right", color=GREY)
    return figure


def _draw_chord(axes: Axes, chord: TimedChord, row_seconds: float) -> None:
    colour = colormaps["Set3"](parse_harte(chord.label).root)
    for row in range(int(chord.start_seconds // row_seconds), ceil(chord.end_seconds / row_seconds)):
        start = max(chord.start_seconds - row * row_seconds, 0)
        width = min(chord.end_seconds - row * row_seconds, row_seconds) - start
        for share, alpha in ((chord.confidence, 1), (1, 0.35)):
            heights = (row + _HEIGHT * (0.5 - share), _HEIGHT * share)
            axes.broken_barh(
                [(start, width)],
                heights,
                facecolor=(colour, alpha),
                edgecolor="white" if alpha < 1 else "none",
            )
        if (room := width / row_seconds * _CHARACTERS_PER_ROW) >= 1.2:
            turn = 0 if room >= len(chord.name) + 0.5 else 90
            axes.text(start + width / 2, row, engraved(chord.name), ha="center", va="center", rotation=turn)
