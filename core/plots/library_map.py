"""Tracks as dots, near those that sound alike: a figure, or one page that needs nothing else."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from matplotlib.figure import Figure

from gigprint.core.arrays import Floats
from gigprint.core.plots.canvas import BLUE, GREY, ORANGE, SKY, fonts_for, plain

OTHERS = "all others"

# Seven colours and three shapes, which tell the genres apart for readers who lack a hue.
_COLOURS = (BLUE, ORANGE, "#009E73", "#CC79A7", "#000000", SKY, "#E69F00")
_SHAPES = {"o": "M-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0", "^": "M0-6L6 5H-6Z", "s": "M-4.5-4.5h9v9h-9Z"}
_MOST_GENRES = 14
_WIDTH, _HEIGHT, _MARGIN = 1000, 700, 15

_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>gigprint library map</title>
<style>
body{{font:15px system-ui,sans-serif;margin:1em auto;max-width:1000px;padding:0 1em}}
h1{{font-size:1.2em}} ul{{display:flex;flex-wrap:wrap;gap:.3em 1.2em;list-style:none;padding:0}}
#map{{border:1px solid #ccc;width:100%;max-height:80vh}} #map path{{opacity:.8}}
#map path:hover,#map path:focus{{opacity:1;stroke:#000;stroke-width:2;outline:none}}
#tip{{position:fixed;max-width:22em;padding:.3em .6em;background:#222;color:#fff;
  pointer-events:none;overflow-wrap:anywhere}}
</style>
<h1>{title}</h1><ul>{legend}</ul>
<svg id="map" viewBox="0 0 {width} {height}">{dots}</svg><div id="tip" hidden></div>
<script>
const tip = document.getElementById("tip");
function show(event) {{
  const label = event.target.getAttribute("aria-label"), dot = event.target.getBoundingClientRect();
  tip.hidden = !label;
  tip.textContent = label;
  tip.style.left = Math.max(0, Math.min(dot.right + 6, innerWidth - tip.offsetWidth - 20)) + "px";
  tip.style.top = Math.min(dot.bottom + 6, innerHeight - tip.offsetHeight) + "px";
}}
for (const kind of ["pointerover", "focusin"]) document.addEventListener(kind, show);
</script></html>
"""


@dataclass(frozen=True)
class Dot:
    name: str
    genre: str  # Empty when unknown.


def draw_map(places: Floats, dots: Sequence[Dot], method: str) -> Figure:
    figure = Figure(figsize=(11, 8))
    axes, handles, labels = figure.subplots(), [], []
    for genre, colour, shape, members in _series(dots):
        handles.append(
            axes.scatter(
                places[members, 0], places[members, 1], s=26, c=colour, marker=shape, alpha=0.8, linewidths=0
            )
        )
        labels.append(
            f"\u200b{plain(genre, 30)} ({len(members)})"
        )  # Matplotlib hides labels that begin with "_".
    figure.legend(
        handles, labels, loc="outside right upper", prop={"family": fonts_for(*labels)}, markerscale=1.4
    )
    axes.set(title=_title(dots, method), xlabel=f"{method} 1 (no unit)", ylabel=f"{method} 2 (no unit)")
    axes.set(xticks=[], yticks=[])
    return figure


def map_page(places: Floats, dots: Sequence[Dot], method: str) -> str:
    shares = (places - places.min(axis=0) + 1e-9) / (np.ptp(places, axis=0) + 2e-9)
    spots = _MARGIN + np.abs(shares - (0, 1)) * (_WIDTH - 2 * _MARGIN, _HEIGHT - 2 * _MARGIN)
    legend, marks = [], []
    for genre, colour, shape, members in _series(dots):
        mark = f'<path d="{_SHAPES[shape]}" fill="{colour}"'
        legend.append(
            f'<li><svg viewBox="-7 -7 14 14" width="14">{mark}/></svg> {_text(genre)} ({len(members)})'
        )
        for number in members:
            label = _text(" · ".join(filter(None, (dots[number].name, dots[number].genre))))
            place = f"translate({spots[number, 0]:.1f} {spots[number, 1]:.1f})"
            marks.append(f'{mark} transform="{place}" tabindex="0" role="img" aria-label="{label}"/>\n')
    title = _title(dots, method)
    return _PAGE.format(
        title=title, legend="".join(legend), dots="".join(marks), width=_WIDTH, height=_HEIGHT
    )


def _series(dots: Sequence[Dot]) -> list[tuple[str, str, str, list[int]]]:
    """The commonest genres, each with its colour, shape and dots. The rest are grey."""
    genres = [genre for genre, _ in Counter(dot.genre for dot in dots if dot.genre).most_common(_MOST_GENRES)]
    series = [
        (
            genre,
            _COLOURS[n % len(_COLOURS)],
            [*_SHAPES][n % 3],
            [k for k, dot in enumerate(dots) if dot.genre == genre],
        )
        for n, genre in enumerate(genres)
    ]
    rest = [number for number, dot in enumerate(dots) if dot.genre not in genres]
    return [*series, (OTHERS, GREY, "o", rest)] if rest else series


def _title(dots: Sequence[Dot], method: str) -> str:
    return f"{len(dots):,} track{'s' * (len(dots) != 1)} by their sound, in two dimensions by {method}"


def _text(text: str) -> str:
    return escape(plain(text, 300))
