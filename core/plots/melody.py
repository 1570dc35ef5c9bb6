"""A hum, drawn over the melody that it was matched with."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from gigprint.core.melody.alignment import Paths
from gigprint.core.melody.hum import Hum
from gigprint.core.melody.reference import VOICING
from gigprint.core.plots.alignment import draw_scores
from gigprint.core.plots.canvas import ORANGE, fonts_for, plain

_MARGIN_SEMITONES = 3
_NAMES = ("C", "C♯", "D", "E♭", "E", "F", "F♯", "G", "A♭", "A", "B♭", "B")


def draw_hum(hum: Hum, path: Paths, scores: Sequence[tuple[str, float]], verdict: str) -> Figure:
    figure = Figure(figsize=(10, 7))
    figure.suptitle(verdict, fontsize=12)
    axes, bars = figure.subplots(2, height_ratios=(5, 1.8))
    # The hum gives up its drift, and the melody, whose octave is not known, is drawn in every one.
    key = round(float(path.semitones.mean()))
    pitches = np.where(hum.sung > 0.3, hum.pitches - (path.semitones[0] - key), np.nan)
    low, high = np.nanpercentile(pitches, [2, 98]).round().astype(int)
    notes = np.arange(low - _MARGIN_SEMITONES, high + _MARGIN_SEMITONES + 1)
    melody = path.heard[0, (notes - key) % 12] * path.heard[0, VOICING]
    mesh = axes.pcolormesh(hum.times, notes, melody, cmap="Blues", vmin=0, vmax=1, rasterized=True)
    figure.colorbar(mesh, ax=axes, label="Probability of the track's melody", pad=0.01)
    axes.plot(hum.times, pitches, ".-", color=ORANGE, markersize=4, label="The hum, without its drift")
    axes.legend(loc="upper right")
    title = f"The track, moved to the hum's time and key: {plain(scores[0][0], 60)}"
    axes.set_title(title, fontfamily=fonts_for(title))
    axes.set(xlabel="Time in the hum (s)", ylabel="Note", ylim=(notes[0] - 0.5, notes[-1] + 0.5))
    axes.set_yticks(notes, [f"{_NAMES[note % 12]}{note // 12 - 1}" for note in notes])
    draw_scores(bars, scores)
    return figure
