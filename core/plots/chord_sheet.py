"""A chart to play from: the song's name, how to play each chord, then the bars."""

from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import ceil
from statistics import mode

from gigprint.core.clock import clock
from gigprint.core.notation.chart import BARS_PER_ROW, Bar
from gigprint.core.notation.layout import Line, NewKey, Repeat, Row
from gigprint.core.notation.spelling import NO_CHORD_LABEL, engraved, symbol
from gigprint.core.plots.diagrams import GUITAR, Diagram
from gigprint.core.plots.pen import ACCENT, FAINT, HIGHLIGHT, INK, PAPER, Pen, PixelPen

WIDTH = 1080

# With these a page stays under 2,560 pixels, past which Telegram shrinks a photo.
_PAGE_LINES = 21
_SPLIT_SECTION_COST = 4  # In lines by which the pages are uneven.
_MOST_DIAGRAM_HEIGHT = 950
_LINE_HEIGHT = 62
_MARGIN, _CLOCK_END, _BARS_START = 24, 80, 140
_BAR_WIDTH = (WIDTH - _BARS_START - _MARGIN) / BARS_PER_ROW
_CHORD_SIZE = 40
_LONGEST_NAME = 60


@dataclass(frozen=True, kw_only=True)
class Sheet:
    lines: Sequence[Line]
    title: str = ""
    artist: str = ""
    facts: str = ""  # Such as the key and the tempo.
    tuning: str = ""
    diagram: Diagram = GUITAR
    marked: Collection[Bar] = ()
    word_repeat: Callable[[str], str] = "as at {}".format
    word_key: Callable[[str], str] = "Key change: {}".format


def pages(lines: Sequence[Line]) -> list[Sequence[Line]]:
    """In about equal parts, each beginning with a section where one is near."""
    if len(lines) <= _PAGE_LINES:
        return [lines]
    even = ceil(len(lines) / ceil(len(lines) / _PAGE_LINES))

    def awkwardness(cut: int) -> int:
        following, before = lines[cut], lines[cut - 1]
        begins = isinstance(following, NewKey) or (following.section and not isinstance(before, NewKey))
        return abs(cut - even) + (0 if begins else _SPLIT_SECTION_COST)

    cut = min(range(1, _PAGE_LINES + 1), key=awkwardness)
    return [lines[:cut], *pages(lines[cut:])]


def draw_sheet(sheet: Sheet, page: Sequence[Line] | None = None) -> bytes:
    """A PNG file of one of its `pages`, or of the whole."""
    page = sheet.lines if page is None else page
    labels = _common_labels(page, sheet.diagram)
    is_one_chord = sum(len(line.bars) for line in sheet.lines) == 1
    lines, width = ((), WIDTH // 2) if is_one_chord else (page, WIDTH)
    pen = PixelPen(width, _head_height(sheet, labels) + len(lines) * _LINE_HEIGHT + _MARGIN)
    _draw_lines(pen, sheet, lines, _draw_head(pen, sheet, labels, width))
    return pen.png()


def draw_pdf(sheet: Sheet) -> bytes:
    """On A4 pages, in text and lines that print sharply."""
    from gigprint.core.plots.pdf_pen import pdf_pen  # Matplotlib is slow to import.

    with pdf_pen(WIDTH, _printable(sheet.title)) as pen:
        top, rest = _draw_head(pen, sheet, _common_labels(sheet.lines, sheet.diagram), WIDTH), sheet.lines
        while True:
            room = int((pen.height - top) // _LINE_HEIGHT)
            _draw_lines(pen, sheet, rest[:room], top)
            if not (rest := rest[room:]):
                return pen.pdf()
            pen.turn_page()
            top = 0


def _common_labels(lines: Sequence[Line], diagram: Diagram) -> list[str]:
    """Where the diagrams do not all fit, the rarest chords have none."""
    beats = Counter(label for line in lines for bar in line.bars for label in bar.beats)
    del beats[NO_CHORD_LABEL]
    common = dict(beats.most_common(_MOST_DIAGRAM_HEIGHT // diagram.height * diagram.per_row))
    return [label for label in beats if label in common]


def _headings(sheet: Sheet) -> list[tuple[str, int, bool]]:
    """Each with its size, and whether it is bold."""
    headings = (
        (_printable(sheet.title), 50, True),
        (_printable(sheet.artist), 36, False),
        (engraved(sheet.facts), 36, False),
        (sheet.tuning, 28, False),
    )
    return [heading for heading in headings if heading[0]]


def _head_height(sheet: Sheet, labels: Sequence[str]) -> int:
    text = sum(size + 14 for _, size, _ in _headings(sheet))
    return 2 * _MARGIN + text + ceil(len(labels) / sheet.diagram.per_row) * sheet.diagram.height


def _draw_head(pen: Pen, sheet: Sheet, labels: Sequence[str], width: int) -> int:
    top, diagram = _MARGIN, sheet.diagram
    for text, size, bold in _headings(sheet):
        fitted = pen.fitting(text, size, width - 2 * _MARGIN, bold=bold)
        pen.text(width / 2, top + size / 2, text, fitted, bold=bold)
        top += size + 14
    columns = min(len(labels), diagram.per_row)
    for number, label in enumerate(labels):
        row, column = divmod(number, diagram.per_row)
        middle = width / 2 + (column - (columns - 1) / 2) * (WIDTH - 2 * _MARGIN) / diagram.per_row
        diagram.draw(pen, label, middle, top + _MARGIN / 2 + row * diagram.height)
    return _head_height(sheet, labels)


def _draw_lines(pen: Pen, sheet: Sheet, lines: Sequence[Line], top: float) -> None:
    usual = mode([len(bar.beats) for line in sheet.lines for bar in line.bars] or [0])
    marked = set(sheet.marked)
    for line in sheet.lines:  # What was recorded in a folded repeat is marked where it is written out.
        if isinstance(line, Repeat):
            marked |= {
                line.original[n % len(line.original)] for n, bar in enumerate(line.bars) if bar in marked
            }
    for number, line in enumerate(lines):
        middle = top + (number + 0.5) * _LINE_HEIGHT
        if isinstance(line, NewKey):
            text = engraved(sheet.word_key(line.key))
            pen.text(_BARS_START + 10, middle, text, 34, anchor="lm", colour=ACCENT, bold=True)
            continue
        _draw_margin(pen, line, middle)
        if isinstance(line, Repeat):
            _draw_frame(pen, _BARS_START, WIDTH - _MARGIN, middle, is_marked=not marked.isdisjoint(line.bars))
            text = sheet.word_repeat(clock(line.original[0].start_seconds))
            text += f"  ×{line.times}" * (line.times > 1)
            pen.text(_BARS_START + 10, middle, text, 34, anchor="lm", colour=ACCENT)
            continue
        for column, bar in enumerate(line.bars):
            left = _BARS_START + column * _BAR_WIDTH
            _draw_frame(pen, left, left + _BAR_WIDTH, middle, is_marked=bar in marked)
            _draw_bar(pen, bar, left, middle, is_short=len(bar.beats) < usual)


def _draw_margin(pen: Pen, line: Row | Repeat, middle: float) -> None:
    time = clock(line.bars[0].start_seconds)
    pen.text(_CLOCK_END, middle, time, pen.fitting(time, 22, _CLOCK_END - 6), anchor="rm", colour=FAINT)
    if line.section:
        centre = (_CLOCK_END + _BARS_START) / 2
        pen.box((centre - 21, middle - 21, centre + 21, middle + 21), ACCENT, radius=6)
        size = pen.fitting(line.section, 30, 36, bold=True)
        pen.text(centre, middle, line.section, size, colour=PAPER, bold=True)


def _draw_frame(pen: Pen, left: float, right: float, middle: float, *, is_marked: bool) -> None:
    half = _LINE_HEIGHT / 2
    if is_marked:
        pen.box((left, middle - half + 3, right, middle + half - 3), HIGHLIGHT)
    for x in (left, right):
        pen.line((x, middle - half + 7, x, middle + half - 7), colour=FAINT)


def _draw_bar(pen: Pen, bar: Bar, left: float, middle: float, *, is_short: bool) -> None:
    right = left + _BAR_WIDTH
    if is_short:
        pen.text(right - 6, middle - 21, f"{len(bar.beats)}/4", 20, anchor="rm", colour=FAINT)
    names = [engraved(symbol(label)) for _, label in bar.changes]
    size = pen.fitting(" ".join(names), _CHORD_SIZE, _BAR_WIDTH - 20, bold=True)
    x = left + 10
    for number, (beat, label) in enumerate(bar.changes):
        # On its beat, unless that would crowd its neighbours.
        latest = right - 10 - pen.width_of(" ".join(names[number:]), size, bold=True)
        x = max(x, min(left + 10 + beat * _BAR_WIDTH / len(bar.beats), latest))
        colour = FAINT if label == NO_CHORD_LABEL else INK
        pen.text(x, middle, names[number], size, anchor="lm", colour=colour, bold=True)
        x += pen.width_of(f"{names[number]} ", size, bold=True)


def _printable(name: str) -> str:
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
