"""One chord on the neck of a guitar or a ukulele, or a piano's keys, under its name."""

from collections.abc import Callable
from dataclasses import dataclass

from gigprint.core.notation import spelling, ukulele
from gigprint.core.notation.fretboard import DIAGRAM_FRETS, Fingering
from gigprint.core.notation.guitar import fingerings
from gigprint.core.notation.spelling import engraved
from gigprint.core.plots.pen import ACCENT, FAINT, INK, PAPER, Pen

_NAME_SIZE = 42
_STRING_GAP, _FRET_GAP, _DOT = 29, 42, 14
_KEY_WIDTH, _KEY_HEIGHT, _OCTAVES = 22, 112, 2
_WHITE = (0, 2, 4, 5, 7, 9, 11)
_PRESSED = "#56B4E9"


@dataclass(frozen=True)
class Diagram:
    per_row: int
    height: int
    draw: Callable[[Pen, str, float, float], None]  # A label, around a middle and under a top.


def _guitar(pen: Pen, label: str, middle: float, top: float) -> None:
    _neck(pen, label, fingerings(spelling.parse_harte(label))[0], middle, top)


def _ukulele(pen: Pen, label: str, middle: float, top: float) -> None:
    _neck(pen, label, ukulele.fingering(spelling.parse_harte(label)), middle, top)


def _neck(pen: Pen, label: str, shape: Fingering, middle: float, top: float) -> None:
    _name(pen, label, middle, top, room=190)
    count = len(shape.strings)
    xs = [middle + (string - (count - 1) / 2) * _STRING_GAP for string in range(count)]
    nut = top + 88
    for wire in range(DIAGRAM_FRETS + 1):
        pen.line((xs[0], nut + wire * _FRET_GAP, xs[-1], nut + wire * _FRET_GAP), colour=FAINT)
    if shape.top_fret == 1:
        pen.line((xs[0] - 1, nut, xs[-1] + 1, nut), 7)
    else:
        pen.text(xs[0] - _DOT - 3, nut + _FRET_GAP / 2, str(shape.top_fret), 24, anchor="rm", bold=True)
    for x in xs:
        pen.line((x, nut, x, nut + DIAGRAM_FRETS * _FRET_GAP))
    ys = [nut + ((fret or 0) - shape.top_fret + 0.5) * _FRET_GAP for fret in shape.frets]
    if barre := shape.barre:
        y = ys[barre[0]]
        pen.box((xs[barre[0]] - _DOT, y - _DOT, xs[barre[-1]] + _DOT, y + _DOT), ACCENT, radius=_DOT)
    for x, y, fret, finger in zip(xs, ys, shape.frets, shape.fingers, strict=True):
        if fret is None:
            pen.text(x, nut - 20, "×", 28)
        elif fret == 0:
            pen.dot(x, nut - 19, 9, None, outline=INK)
        else:
            pen.dot(x, y, _DOT, ACCENT)
            pen.text(x, y, str(finger), 20, colour=PAPER, bold=True)


def _piano(pen: Pen, label: str, middle: float, top: float) -> None:
    _name(pen, label, middle, top, room=300)
    chord = spelling.parse_harte(label)
    pressed = {chord.bass_note + (note - chord.bass_note) % 12 for note in chord.pitch_classes}
    left, top = middle - len(_WHITE) * _OCTAVES * _KEY_WIDTH / 2, top + 56
    for key in sorted(range(12 * _OCTAVES), key=lambda key: key % 12 not in _WHITE):
        x = left + _KEY_WIDTH * (key // 12 * len(_WHITE) + sum(white < key % 12 for white in _WHITE))
        if key % 12 in _WHITE:
            box, colour = (x, top, x + _KEY_WIDTH + 2, top + _KEY_HEIGHT), PAPER
        else:
            box, colour = (x - 7, top, x + 9, top + 0.6 * _KEY_HEIGHT), INK
        pen.box(box, _PRESSED if key in pressed else colour, outline=INK)
    pen.text(middle, top + _KEY_HEIGHT + 24, engraved("  ".join(spelling.notes(label))), 30)


def _name(pen: Pen, label: str, middle: float, top: float, *, room: int) -> None:
    name = engraved(spelling.symbol(label))
    pen.text(middle, top + 24, name, pen.fitting(name, _NAME_SIZE, room, bold=True), bold=True)


GUITAR = Diagram(per_row=5, height=285, draw=_guitar)
UKULELE = Diagram(per_row=5, height=285, draw=_ukulele)
PIANO = Diagram(per_row=3, height=235, draw=_piano)
INSTRUMENTS = {"guitar": GUITAR, "piano": PIANO, "ukulele": UKULELE}
