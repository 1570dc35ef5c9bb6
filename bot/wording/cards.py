"""The reply to a recording, in each state that its buttons lead to."""

from telegram import InlineKeyboardButton

from gigprint.bot.store.answers import NONE_OF_THEM, Answer
from gigprint.bot.wording.buttons import Card, button, streaming_links
from gigprint.bot.wording.chord_charts import ChartView
from gigprint.bot.wording.chords import Passage, chords_line, strum_text
from gigprint.bot.wording.genres import genre_line
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import BLANK, Html, as_text, joined, lines
from gigprint.core.clock import clock
from gigprint.index.results import Match

_ENOUGH_SECONDS = 7
# Below these, a difference is the band's tuning or the estimate's own error.
_LEAST_SEMITONES = 1
_LEAST_TEMPO_SHARE = 0.04
_LITTLE_TEMPO_SHARE = 0.11


def card(
    answer: Answer,
    translator: Translator,
    passage: Passage | None = None,
    *,
    expanded: bool = False,
    stored: bool = True,
) -> Card:
    """An answer that is not stored has no buttons that would need it again."""
    if song := answer.song:
        body = _named(answer, song, passage, translator, expanded=expanded, stored=stored)
    elif answer.choice == NONE_OF_THEM:
        body = _wrong(answer, translator)
    elif answer.is_strum and passage and not (expanded and answer.guesses):
        return _strum(answer, passage, translator, stored=stored)
    else:
        body = _not_sure(answer, passage, translator, stored=stored)
    if answer.artist is None:
        return body
    return Card(lines(body.text, BLANK, translator("artist-on", artist=answer.artist)), body.buttons)


def how_it_differs(match: Match, translator: Translator) -> Html:
    key = tempo = None
    if abs(match.semitones) >= _LEAST_SEMITONES:
        steps = abs(match.semitones)
        semitones = translator("semitones", count=int(steps) if steps == int(steps) else steps)
        key = translator("key-higher" if match.semitones > 0 else "key-lower", semitones=semitones)
    if (change := abs(match.tempo - 1)) >= _LEAST_TEMPO_SHARE:
        degree = "little-" if change < _LITTLE_TEMPO_SHARE else ""
        tempo = translator(f"tempo-{degree}{'faster' if match.tempo > 1 else 'slower'}")
    return joined(", ", (key, tempo))


def _named(
    answer: Answer,
    song: Match,
    passage: Passage | None,
    translator: Translator,
    *,
    expanded: bool,
    stored: bool,
) -> Card:
    others = [guess for guess in answer.guesses if guess is not song]
    text = lines(
        translator("song", title=song.track.title),
        as_text(song.track.artist) or None,
        joined(
            " · ", (translator("position", time=clock(song.offset_seconds)), how_it_differs(song, translator))
        ),
        genre_line(answer.genre, translator),
        chords_line(passage, translator),
    )
    choices = [button(translator.label("button-wrong"), "wrong", answer.id)]
    if others and expanded:
        text = lines(text, BLANK, translator("other-guesses-heading"), *_numbered(others, translator))
        choices.insert(0, button(translator.label("button-fewer"), "fewer", answer.id))
    elif others:
        titles = joined(" · ", (as_text(guess.track.title, 28) for guess in others))
        text = lines(text, BLANK, translator("other-guesses", titles=titles))
        choices.insert(0, button(translator.label("button-more"), "more", answer.id))
    extras = [
        *_chords_button(answer, passage, translator),
        button(translator.label("button-similar"), "similar", answer.id),
    ]
    return Card(text, [streaming_links(song.track), *([extras, choices] if stored else [])])


def _strum(answer: Answer, passage: Passage, translator: Translator, *, stored: bool) -> Card:
    assert passage.harmony.strum
    buttons = _chords_button(answer, passage, translator)
    if answer.guesses:
        buttons.append(button(translator.label("button-song-guesses"), "more", answer.id))
    return Card(strum_text(passage.harmony.strum, passage.harmony, translator), [buttons] if stored else [])


def _chords_button(
    answer: Answer, passage: Passage | None, translator: Translator
) -> list[InlineKeyboardButton]:
    if passage is None or not passage.harmony.played:
        return []
    view = ChartView(answer.id, answer.guesses.index(passage.song) if passage.song else None)
    return [view.button(translator.label("button-chords"), "chords")]


def _not_sure(answer: Answer, passage: Passage | None, translator: Translator, *, stored: bool) -> Card:
    text = lines(
        translator("not-sure"),
        *_numbered(list(answer.guesses), translator),
        BLANK,
        genre_line(answer.genre, translator),
        chords_line(passage, translator),
        _tip(answer, translator, stored),
    )
    numbers = range(len(answer.guesses))
    picks = [button(translator.label("button-pick", number=n + 1), "pick", answer.id, n) for n in numbers]
    return Card(text, [row for row in (picks, _chords_button(answer, passage, translator)) if row and stored])


def _wrong(answer: Answer, translator: Translator) -> Card:
    offered = list(enumerate(answer.guesses))[answer.confident :]
    rows = [[button(guess.track.name, "pick", answer.id, number)] for number, guess in offered]
    closing = [button(translator.label("button-back"), "back", answer.id)]
    if offered:
        closing.insert(0, button(translator.label("button-none"), "none", answer.id))
    return Card(translator("which-was-it" if offered else "noted-wrong"), [*rows, closing])


def _numbered(guesses: list[Match], translator: Translator) -> list[Html]:
    return [
        translator("guess", number=number, name=guess.track.name, time=clock(guess.offset_seconds))
        for number, guess in enumerate(guesses, start=1)
    ]


def _tip(answer: Answer, translator: Translator, stored: bool) -> Html:
    if answer.clip_seconds < _ENOUGH_SECONDS:
        return translator("tip-longer")
    if answer.combined:
        return translator("tip-other-artist" if answer.artist else "tip-absent")
    return translator("tip-second-note" if stored else "tip-closer")
