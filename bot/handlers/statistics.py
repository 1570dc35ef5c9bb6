"""/stats and /misses. Neither says who asked."""

import time
from datetime import datetime

from gigprint.bot.handlers.context import Context
from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.genres import genre_name
from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import BLANK, Html, as_text, joined, lines
from gigprint.core.clock import clock

_MOST_MISSES = 10
_MOST_GENRES = 12


async def stats(context: Context) -> None:
    info = await context.library.info()
    library = context.translator(
        "stats-library",
        tracks=info.tracks,
        artists=info.artists,
        length=clock(info.seconds),
        megabytes=round(info.size_bytes / 1e6),
    )
    others_waiting = context.translator("stats-queue", count=max(0, context.services.waiting() - 1))
    await context.show(lines(library, await _genres(context), *await _tallies(context), others_waiting))


async def misses(context: Context) -> None:
    latest = await context.store.answers.misses(most=_MOST_MISSES)
    if not latest:
        return await context.say("misses-none")
    told = (_miss(answer, context.translator) for answer in latest)
    await context.show(lines(*await _tallies(context), BLANK, context.translator("misses-heading"), *told))


async def _genres(context: Context) -> Html | None:
    counts = list((await context.library.genres.counts()).items())
    listed = [
        Html(f"{genre_name(name, context.translator)} {count}") for name, count in counts[:_MOST_GENRES]
    ]
    more = Html("…") if len(counts) > _MOST_GENRES else None
    return context.translator("stats-genres", genres=joined(", ", (*listed, more))) if listed else None


async def _tallies(context: Context) -> list[Html]:
    told = []
    for period, since in (("period-day", time.time() - 24 * 3600), ("period-all", 0)):
        tally = await context.store.answers.tally(since=since)
        counts = {
            "recordings": tally.recordings,
            "users": tally.users,
            "unsure": tally.not_sure,
            "wrong": tally.wrong,
        }
        told.append(context.translator("tally", period=context.translator(period), **counts))
    return told


def _miss(answer: Answer, translator: Translator) -> Html:
    when = f"{translator.day(answer.at)} {datetime.fromtimestamp(answer.at):%H:%M}"
    return lines(
        translator("miss-wrong" if answer.confident else "miss-not-sure", when=when),
        joined(" · ", (as_text(guess.track.title, 28) for guess in answer.guesses)),
        translator("miss-chosen", name=answer.song.track.name) if answer.song else None,
    )
