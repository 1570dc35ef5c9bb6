"""A chart as a picture with its caption and buttons. All of its state is in the buttons' data."""

import re
from dataclasses import dataclass, replace

from telegram import InlineKeyboardButton

from gigprint.bot.wording.buttons import Card, Rows, button
from gigprint.bot.wording.chords import Passage, key_and_tempo, key_name, tuning_line
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, joined, lines
from gigprint.core.clock import clock
from gigprint.core.notation.chart import bar_at, chart
from gigprint.core.notation.harmony import Harmony
from gigprint.core.plots.chord_sheet import draw_sheet, pages
from gigprint.core.plots.diagrams import GUITAR, PIANO

_DATA = re.compile(r"([0-9]{1,18}):([0-9]?):(-?[0-6]):([01])([01])([01]):([0-9]{0,2})")


@dataclass(frozen=True)
class ChartView:
    answer_id: int
    guess: int | None  # None for the chords of the note itself.
    semitones: int = 0
    triads: bool = False
    capo: bool = False
    piano: bool = False
    page: int | None = None  # None for the one where the note was recorded.

    @classmethod
    def parse(cls, data: str) -> "ChartView | None":
        if not (fields := _DATA.fullmatch(data)):
            return None
        answer_id, guess, semitones, triads, capo, piano, page = fields.groups()
        flags = triads == "1", capo == "1", piano == "1"
        return cls(
            int(answer_id), int(guess) if guess else None, int(semitones), *flags, int(page) if page else None
        )

    def button(self, label: str, verb: str = "chart") -> InlineKeyboardButton:
        guess, page = ("" if number is None else number for number in (self.guess, self.page))
        flags = f"{self.triads:d}{self.capo:d}{self.piano:d}"
        return button(label, verb, self.answer_id, guess, self.semitones, flags, page)

    def moved(self, semitones: int) -> "ChartView":
        total = self.semitones + semitones
        return replace(self, semitones=total if abs(total) <= 6 else total - 12 * semitones)


def chart_message(passage: Passage, view: ChartView, translator: Translator) -> tuple[bytes, Card]:
    full = passage.harmony.transposed(view.semitones)
    sounding = full.simplified() if view.triads else full
    easiest = 0 if view.piano else sounding.easiest_capo
    capo = easiest if view.capo else 0
    shapes = sounding.transposed(-capo)

    bars = chart(shapes)
    first, last = bar_at(bars, passage.start_seconds), bar_at(bars, passage.end_seconds - 0.5)
    parts = pages(len(bars))
    home = next(number for number, part in enumerate(parts) if first < part.stop or part is parts[-1])
    page = home if view.page is None else min(view.page, len(parts) - 1)
    shown = parts[page]
    marked = range(first - shown.start, max(first, last) + 1 - shown.start) if passage.song else range(0)

    with_capo = translator("chart-capo", fret=capo) if capo else None
    heading = joined(" · ", (key_and_tempo(sounding, translator), with_capo))
    picture = draw_sheet(
        heading, bars[shown.start : shown.stop], PIANO if view.piano else GUITAR, marked=marked
    )
    caption = lines(
        translator("chart-song", name=passage.song.track.name) if passage.song else translator("chart-note"),
        joined(" · ", (heading, _moved(view, passage, translator))) or None,
        translator("chart-shapes", name=shapes_key)
        if capo and (shapes_key := key_name(shapes, translator))
        else None,
        None if passage.song else tuning_line(sounding, translator),
        translator("chart-mark", time=clock(passage.start_seconds)) if passage.song else None,
        translator("chart-page", page=page + 1, pages=len(parts)) if len(parts) > 1 else None,
    )
    return picture, Card(caption, _buttons(view, full, easiest, page, len(parts), translator))


def _moved(view: ChartView, passage: Passage, translator: Translator) -> Html | None:
    if view.semitones:
        semitones = translator("semitones", count=abs(view.semitones))
        return translator("chart-up" if view.semitones > 0 else "chart-down", semitones=semitones)
    return translator("chart-as-heard") if passage.song else None


def _buttons(
    view: ChartView, full: Harmony, easiest: int, page: int, count: int, translator: Translator
) -> Rows:
    instrument = "button-guitar" if view.piano else "button-piano"
    options = [replace(view, piano=not view.piano).button(translator.label(instrument))]
    if full.simplified().seconds_by_label().keys() != full.seconds_by_label().keys():
        label = translator.label("button-sevenths" if view.triads else "button-triads")
        options.append(replace(view, triads=not view.triads).button(label))
    if easiest:
        label = (
            translator.label("button-no-capo") if view.capo else translator.label("button-capo", fret=easiest)
        )
        options.append(replace(view, capo=not view.capo).button(label))
    turning = [
        replace(view, page=to).button(translator.label(label))
        for label, to in (("button-earlier", page - 1), ("button-later", page + 1))
        if 0 <= to < count
    ]
    moving = [
        view.moved(-1).button(translator.label("button-down")),
        view.moved(1).button(translator.label("button-up")),
    ]
    return [row for row in (turning, moving, options) if row]
