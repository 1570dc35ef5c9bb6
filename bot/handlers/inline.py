"""Inline mode: `@botname` and a name, typed in any chat, offers cards to send there."""

from contextlib import suppress

from telegram import InlineKeyboardMarkup, InlineQueryResultArticle, InputTextMessageContent
from telegram.error import TelegramError

from gigprint.bot.handlers import history, songs
from gigprint.bot.handlers.context import Context
from gigprint.bot.wording.buttons import mark_of
from gigprint.bot.wording.cards import shared_card
from gigprint.bot.wording.evening import set_list
from gigprint.bot.wording.markup import in_messages, shorten
from gigprint.index.results import Track

_MOST_RESULTS = 10
# A query comes with every pause in typing, and a song's chords take a moment.
_MOST_WITH_CHORDS = 3


async def answer(context: Context) -> None:
    """Before anything is typed, it offers the user's evening."""
    assert context.request.inline_id
    results = []
    if context.request.argument:
        tracks = await songs.search(context, context.request.argument)
    else:
        evening = await history.evening(context)
        tracks = list({a.song.track.id: a.song.track for a in reversed(evening) if a.song}.values())
        if evening:
            text = next(in_messages(set_list(evening, context.translator)))
            title = context.translator.label("inline-tonight")
            results.append(InlineQueryResultArticle("tonight", title, InputTextMessageContent(text)))
    for track in tracks[:_MOST_RESULTS]:
        results.append(await _result(context, track, with_chords=len(tracks) <= _MOST_WITH_CHORDS))
    with suppress(TelegramError):  # It comes too late once the user has typed on.
        await context.bot.answer_inline_query(
            context.request.inline_id, results, cache_time=10, is_personal=True
        )


async def _result(context: Context, track: Track, *, with_chords: bool) -> InlineQueryResultArticle:
    passage = await songs.opening_of(context, track) if with_chords else None
    [genres] = await context.library.genres.of(track)
    card = shared_card(track, genres, passage, context.translator, bot=context.bot.username)
    return InlineQueryResultArticle(
        mark_of(track),
        shorten(track.title) or "?",
        InputTextMessageContent(card.text),
        InlineKeyboardMarkup(card.buttons),
        description=shorten(track.artist),
    )
