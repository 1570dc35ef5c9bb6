"""A chart as a picture with its caption and buttons, or as a file. All its state is in the buttons' data."""

import re
from dataclasses import dataclass, replace

from telegram import InlineKeyboardButton

from gigprint.bot.wording.buttons import Card, Rows, button
from gigprint.bot.wording.chords import Passage, key_and_tempo, key_name, tuning_line
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, joined, lines
from gigprint.core.clock import clock
from gigprint.core.notation import exports
from gigprint.core.notation.chart import Bar, bar_at, chart, meter
from gigprint.core.notation.layout import lines_of
from gigprint.core.plots.chord_sheet import Sheet, draw_pdf, draw_sheet, pages
from gigprint.core.plots.diagrams import INSTRUMENTS
from gigprint.index.results import SearchBy

FORMATS = {"pdf": "PDF", "cho": "ChordPro", "mid": "MIDI"}  # By suffix, which is also the button's verb.

_DATA = re.compile(r"([0-9]{1,18})(-[0-9a-f]+)?:([0-9]?):(-?[0-6]):([01])([01])([012]):([0-9]{0,2})")
_INSTRUMENTS = ("guitar", "piano", "ukulele")  # Buttons that were sent name one by its place here.


@dataclass(frozen=True)
class ChartView:
    source: int | str  # An answer's id, or a track's mark.
    guess: int | None = None  # None for the chords of the note itself.
    semitones: int = 0
    triads: bool = False
    capo: bool = False
    instrument: str = "guitar"
    page: int | None = None  # None for the one where the note was recorded.

    @classmethod
    def parse(cls, data: str) -> "ChartView | None":
        if not (fields := _DATA.fullmatch(data)):
            return None
        number, checksum, guess, semitones, triads, capo, instrument, page = fields.groups()
        return cls(
            source=number + checksum if checksum else int(number),
            guess=int(guess) if guess else None,
            semitones=int(semitones),
            triads=triads == "1",
            capo=capo == "1",
            instrument=_INSTRUMENTS[int(instrument)],
            page=int(page) if page else None,
        )

    def button(self, label: str, verb: str = "chart") -> InlineKeyboardButton:
        guess, page = ("" if number is None else number for number in (self.guess, self.page))
        flags = f"{self.triads:d}{self.capo:d}{_INSTRUMENTS.index(self.instrument)}"
        return button(label, verb, self.source, guess, self.semitones, flags, page)

    def moved(self, semitones: int) -> "ChartView":
        total = self.semitones + semitones
        return replace(self, semitones=total if abs(total) <= 6 else total - 12 * semitones)


class _Arrangement:
    """A passage's chords as a view asks for them."""

    def __init__(self, passage: Passage, view: ChartView) -> None:
        self.full = passage.harmony.transposed(view.semitones)
        self.sounding = self.full.simplified() if view.triads else self.full
        self.easiest_capo = self.sounding.easiest_capo if view.instrument == "guitar" else 0
        self.capo = self.easiest_capo if view.capo else 0
        self.shapes = self.sounding.transposed(-self.capo)

    def facts(self, translator: Translator) -> Html:
        capo = translator("chart-capo", fret=self.capo) if self.capo else None
        waltz = Html("3/4") if meter(self.sounding) == 3 else None
        return joined(" · ", (key_and_tempo(self.sounding, translator), waltz, capo))


def chart_message(passage: Passage, view: ChartView, translator: Translator) -> tuple[bytes, Card]:
    chords = _Arrangement(passage, view)
    marked = _recorded_bars(passage, chart(chords.shapes))
    sheet = replace(_sheet(passage, view, chords, translator), marked=marked)
    parts = pages(sheet.lines)
    has_mark = [any(bar in line.bars for line in part for bar in marked[:1]) for part in parts]
    page = has_mark.index(max(has_mark)) if view.page is None else min(view.page, len(parts) - 1)
    shapes_key = key_name(chords.shapes.key, translator) if chords.capo else None
    caption = lines(
        translator("chart-song", name=passage.track.name) if passage.track else translator("chart-note"),
        joined(" · ", (chords.facts(translator), _moved(view, passage, translator))) or None,
        translator("chart-shapes", name=shapes_key) if shapes_key else None,
        tuning_line(chords.sounding, translator),
        translator("chart-mark", time=clock(passage.start_seconds)) if marked else None,
        translator("chart-page", page=page + 1, pages=len(parts)) if len(parts) > 1 else None,
    )
    return draw_sheet(sheet, parts[page]), Card(caption, _buttons(view, chords, page, len(parts), translator))


def chart_file(passage: Passage, view: ChartView, suffix: str, translator: Translator) -> bytes:
    chords = _Arrangement(passage, view)
    if suffix == "mid":
        return exports.midi(chords.sounding)
    sheet = _sheet(passage, view, chords, translator)
    if suffix == "cho":
        return exports.chordpro(chords.sounding, title=sheet.title, artist=sheet.artist, capo=chords.capo)
    return draw_pdf(sheet)


def _sheet(passage: Passage, view: ChartView, chords: _Arrangement, translator: Translator) -> Sheet:
    return Sheet(
        lines=lines_of(chords.shapes),
        title=passage.track.title if passage.track else translator.label("chart-note-title"),
        artist=passage.track.artist if passage.track else "",
        facts=chords.facts(translator),
        tuning=tuning_line(chords.sounding, translator) or "",
        diagram=INSTRUMENTS[view.instrument],
        word_repeat=lambda time: translator.label("chart-repeat", time=time),
        word_key=lambda key: translator.label("chart-new-key", name=key_name(key, translator) or ""),
    )


def _recorded_bars(passage: Passage, bars: list[Bar]) -> list[Bar]:
    if passage.song is None:
        return []
    first, last = bar_at(bars, passage.start_seconds), bar_at(bars, passage.end_seconds - 0.5)
    return bars[first : max(first, last) + 1]


def _moved(view: ChartView, passage: Passage, translator: Translator) -> Html | None:
    if view.semitones:
        semitones = translator("semitones", count=abs(view.semitones))
        return translator("chart-up" if view.semitones > 0 else "chart-down", semitones=semitones)
    if passage.song is None:
        return None
    return translator("chart-as-hummed" if passage.song.by == SearchBy.MELODY else "chart-as-heard")


def _buttons(view: ChartView, chords: _Arrangement, page: int, count: int, translator: Translator) -> Rows:
    turning = [
        replace(view, page=to).button(translator.label(label))
        for label, to in (("button-earlier", page - 1), ("button-later", page + 1))
        if 0 <= to < count
    ]
    moving = [
        view.moved(-1).button(translator.label("button-down")),
        view.moved(1).button(translator.label("button-up")),
    ]
    if chords.easiest_capo:
        label = translator.label("button-no-capo" if view.capo else "button-capo", fret=chords.easiest_capo)
        moving.append(replace(view, capo=not view.capo).button(label))
    options = [
        replace(view, instrument=instrument).button(translator.label(f"button-{instrument}"))
        for instrument in _INSTRUMENTS
        if instrument != view.instrument
    ]
    if chords.full.simplified().seconds_by_label().keys() != chords.full.seconds_by_label().keys():
        label = translator.label("button-sevenths" if view.triads else "button-triads")
        options.append(replace(view, triads=not view.triads).button(label))
    files = [view.button(name, suffix) for suffix, name in FORMATS.items()]
    return [row for row in (turning, moving, options, files) if row]
