"""A page for a phone: how to play each chord, then the bars."""

from collections import Counter
from collections.abc import Sequence
from math import ceil
from statistics import mode

from gigprint.core.clock import clock
from gigprint.core.notation.chart import BARS_PER_ROW, Bar, rows
from gigprint.core.notation.spelling import NO_CHORD_LABEL, engraved, symbol
from gigprint.core.plots.diagrams import Diagram
from gigprint.core.plots.pen import FAINT, HIGHLIGHT, INK, Pen

WIDTH = 1080

# With these a page stays under 2,560 pixels, past which Telegram shrinks a photo.
_PAGE_ROWS = 24
_MOST_DIAGRAM_HEIGHT = 950
_ROW_HEIGHT = 62
_HEADING_HEIGHT = 90
_MARGIN, _CLOCK_WIDTH = 24, 86
_CHORD_SIZE = 40


def pages(count: int) -> list[range]:
    """Which of so many bars go on each page, in about equal parts."""
    all_rows = max(1, ceil(count / BARS_PER_ROW))
    per_page = ceil(all_rows / ceil(all_rows / _PAGE_ROWS)) * BARS_PER_ROW
    return [range(start, min(start + per_page, count)) for start in range(0, max(count, 1), per_page)]


def draw_sheet(heading: str, bars: Sequence[Bar], diagram: Diagram, *, marked: range = range(0)) -> bytes:
    """A PNG file. Where the diagrams do not all fit, the rarest chords have none."""
    beats = Counter(label for bar in bars for label in bar.beats if label != NO_CHORD_LABEL)
    common = dict(beats.most_common(_MOST_DIAGRAM_HEIGHT // diagram.height * diagram.per_row))
    labels = [label for label in beats if label in common]
    listed = list(rows(bars)) if len(bars) > 1 else []
    bars_top = _HEADING_HEIGHT + ceil(len(labels) / diagram.per_row) * diagram.height
    width = WIDTH if listed else WIDTH // 2
    pen = Pen(width, bars_top + len(listed) * _ROW_HEIGHT + _MARGIN)
    heading = engraved(heading)
    pen.text(width / 2, _HEADING_HEIGHT / 2, heading, pen.fitting(heading, 40, width - 2 * _MARGIN))
    columns = min(len(labels), diagram.per_row)
    for number, label in enumerate(labels):
        row, column = divmod(number, diagram.per_row)
        middle = width / 2 + (column - (columns - 1) / 2) * (WIDTH - 2 * _MARGIN) / diagram.per_row
        diagram.draw(pen, label, middle, _HEADING_HEIGHT + row * diagram.height)
    usual = mode([len(bar.beats) for bar in bars] or [0])
    for number, bar in enumerate(bars if listed else ()):
        row, column = divmod(number, BARS_PER_ROW)
        _draw_bar(
            pen,
            bar,
            column,
            bars_top + row * _ROW_HEIGHT,
            is_marked=number in marked,
            is_short=len(bar.beats) < usual,
        )
    return pen.png()


def _draw_bar(pen: Pen, bar: Bar, column: int, top: float, *, is_marked: bool, is_short: bool) -> None:
    width = (WIDTH - _CLOCK_WIDTH - _MARGIN) / BARS_PER_ROW
    left, middle, bottom = _CLOCK_WIDTH + column * width, top + _ROW_HEIGHT / 2, top + _ROW_HEIGHT
    if column == 0:
        time = clock(bar.start_seconds)
        pen.text(left - 10, middle, time, pen.fitting(time, 22, left - 14), anchor="rm", colour=FAINT)
    if is_marked:
        pen.box((left, top + 3, left + width, bottom - 3), HIGHLIGHT)
    for x in (left, left + width):
        pen.line((x, top + 7, x, bottom - 7), colour=FAINT)
    if is_short:
        pen.text(left + width - 6, top + 10, f"{len(bar.beats)}/4", 20, anchor="rm", colour=FAINT)
    names = [engraved(symbol(label)) for _, label in bar.changes]
    size = pen.fitting(" ".join(names), _CHORD_SIZE, width - 20, bold=True)
    x = left + 10
    for number, (beat, label) in enumerate(bar.changes):
        # On its beat, unless that would crowd its neighbours.
        latest = left + width - 10 - pen.width_of(" ".join(names[number:]), size, bold=True)
        x = max(x, min(left + 10 + beat * width / len(bar.beats), latest))
        colour = FAINT if label == NO_CHORD_LABEL else INK
        pen.text(x, middle, names[number], size, anchor="lm", colour=colour, bold=True)
        x += pen.width_of(f"{names[number]} ", size, bold=True)
