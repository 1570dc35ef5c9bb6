"""The reply to a recording, in each state that its buttons lead to, and the card of a song."""

from telegram import InlineKeyboardButton

from gigprint.bot.store.answers import NONE_OF_THEM, Answer
from gigprint.bot.wording.buttons import Card, button, listening_links, mark_of, share_button
from gigprint.bot.wording.catalogue import browsing
from gigprint.bot.wording.chord_charts import ChartView
from gigprint.bot.wording.chords import Passage, chords_line, strum_text
from gigprint.bot.wording.genres import genre_line
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import BLANK, Html, as_text, joined, lines
from gigprint.core.clock import clock
from gigprint.index.results import Match, Track

_ENOUGH_SECONDS = 7
# Below these, a difference is the band's tuning or the estimate's own error.
_LEAST_SEMITONES = 1
_LEAST_TEMPO_SHARE = 0.04
_LITTLE_TEMPO_SHARE = 0.11
_RIVAL_SCORE = 0.35
_NEAR_SCORE = 0.1
# Chords are this certain only where the music stands out of the noise.
_CLEAR_CONFIDENCE = 0.5


def card(
    answer: Answer,
    translator: Translator,
    passage: Passage | None = None,
    *,
    expanded: bool = False,
    stored: bool = True,
    can_share: bool = False,
    known: Html | None = None,
) -> Card:
    """An answer that is not stored has no buttons that would need it again. `known` sums up the library."""
    if song := answer.song:
        body = _named(
            answer, song, passage, translator, expanded=expanded, stored=stored, can_share=can_share
        )
    elif answer.choice == NONE_OF_THEM:
        body = _wrong(answer, translator)
    elif answer.is_strum and passage and not (expanded and answer.guesses):
        return _strum(answer, passage, translator, stored=stored)
    elif is_absent(answer) and not expanded:
        body = _absent(answer, passage, translator, known)
    else:
        body = _not_sure(answer, passage, translator, stored=stored)
    if answer.artist is None:
        return body
    return Card(lines(body.text, BLANK, translator("artist-on", artist=answer.artist)), body.buttons)


def is_absent(answer: Answer) -> bool:
    """Whether the recording was long and clear, and still nothing came near."""
    if answer.confident or answer.is_strum or not answer.harmony or answer.clip_seconds < _ENOUGH_SECONDS:
        return False
    clarity = sum(chord.confidence * chord.seconds for chord in answer.harmony.played) / answer.clip_seconds
    return clarity >= _CLEAR_CONFIDENCE and all(guess.score < _NEAR_SCORE for guess in answer.guesses)


def song_card(
    track: Track, genres: tuple[str, ...], passage: Passage | None, translator: Translator, *, can_share: bool
) -> Card:
    """Of a song that was asked for by name."""
    buttons = [] if track.is_tune else [button(translator.label("button-similar"), "alike", mark_of(track))]
    if passage and passage.harmony.played:
        buttons.insert(0, ChartView(mark_of(track)).button(translator.label("button-chords"), "chords"))
    if can_share:
        buttons.append(share_button(track.name, translator))
    text = _song_text(track, None, genres, passage, translator)
    return Card(text, [*listening_links(track, translator), *filter(None, [buttons])])


def shared_card(
    track: Track, genres: tuple[str, ...], passage: Passage | None, translator: Translator, *, bot: str
) -> Card:
    """It stands in a chat that the bot is not in, so all its buttons are links."""
    chords = InlineKeyboardButton(
        translator.label("button-chords"), f"https://t.me/{bot}?start={mark_of(track)}"
    )
    text = _song_text(track, None, genres, passage, translator)
    return Card(text, [*listening_links(track, translator), *([] if track.is_tune else [[chords]])])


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
    can_share: bool,
) -> Card:
    others = [guess for guess in answer.guesses if guess is not song]
    # A user who has picked a song has ruled out the rest.
    rivals = [guess for guess in others if guess.score >= _RIVAL_SCORE and answer.choice is None]
    position = translator(
        "position-in-tune" if answer.is_hum else "position", time=clock(song.offset_seconds)
    )
    heard = position if answer.is_hum else joined(" · ", (position, how_it_differs(song, translator)))
    text = _song_text(song.track, heard, answer.genre, passage, translator)
    choices = [button(translator.label("button-wrong"), "wrong", answer.id)]
    if others and expanded:
        text = lines(text, BLANK, translator("other-guesses-heading"), *_numbered(others, translator))
        choices.insert(0, button(translator.label("button-fewer"), "fewer", answer.id))
    elif others:
        choices.insert(0, button(translator.label("button-more"), "more", answer.id))
    if rivals and not expanded:
        names = joined(" · ", (as_text(guess.track.name, 50) for guess in rivals))
        text = lines(text, BLANK, translator("other-guesses", titles=names))
    extras = [
        *_chords_button(answer, passage, translator),
        *([] if song.track.is_tune else [button(translator.label("button-similar"), "similar", answer.id)]),
        *([share_button(song.track.name, translator)] if can_share else []),
    ]
    return Card(
        text, [*listening_links(song.track, translator), *(filter(None, [extras, choices]) if stored else [])]
    )


def _song_text(
    track: Track, heard: Html | None, genres: tuple[str, ...], passage: Passage | None, translator: Translator
) -> Html:
    return lines(
        translator("song", title=track.title),
        as_text(track.artist) or None,
        translator("album", name=track.album) if track.album else None,
        heard,
        genre_line(genres, translator),
        chords_line(passage, translator),
    )


def _absent(answer: Answer, passage: Passage | None, translator: Translator, known: Html | None) -> Card:
    text = lines(
        translator("absent-of-artist" if answer.artist else "absent"),
        known,
        BLANK,
        genre_line(answer.genre, translator),
        chords_line(passage, translator),
        # A performance that strays far from the record scores like an unknown song.
        None if answer.combined else translator("tip-another-part"),
    )
    guesses = button(translator.label("button-guesses"), "more", answer.id)
    return Card(
        text,
        [[*_chords_button(answer, passage, translator), guesses], *(browsing(translator) if known else ())],
    )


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
    return [
        view.button(
            translator.label("button-chords-as-hummed" if answer.is_hum else "button-chords"), "chords"
        )
    ]


def _not_sure(answer: Answer, passage: Passage | None, translator: Translator, *, stored: bool) -> Card:
    text = lines(
        translator("not-sure" if answer.guesses else "no-tune"),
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
    if answer.is_hum and not answer.combined:
        return translator("tip-second-hum" if stored and answer.guesses else "tip-hum")
    if answer.clip_seconds < _ENOUGH_SECONDS:
        return translator("tip-longer")
    if answer.combined:
        return translator("tip-other-artist" if answer.artist else "tip-absent")
    return lines(translator("tip-second-note" if stored else "tip-closer"), translator("tip-try-humming"))
