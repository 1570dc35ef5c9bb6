"""/stats and /misses. Neither says who asked."""

import time
from datetime import datetime

from bot.handlers.exchange import Exchange
from bot.store.answers import Answer
from bot.wording.genres import genre_name
from bot.wording.language import Words
from bot.wording.markup import BLANK, Html, as_text, joined, lines
from core.clock import clock

_MOST_MISSES = 10
_MOST_GENRES = 12


async def stats(exchange: Exchange) -> None:
    info = await exchange.library.info()
    library = exchange.words(
        "stats-library",
        tracks=info.tracks,
        artists=info.artists,
        length=clock(info.seconds),
        megabytes=round(info.size_bytes / 1e6),
    )
    others_waiting = exchange.words("stats-queue", count=max(0, exchange.services.waiting() - 1))
    await exchange.show(lines(library, await _genres(exchange), *await _tallies(exchange), others_waiting))


async def misses(exchange: Exchange) -> None:
    latest = await exchange.store.answers.misses(most=_MOST_MISSES)
    if not latest:
        return await exchange.say("misses-none")
    told = (_miss(answer, exchange.words) for answer in latest)
    await exchange.show(lines(*await _tallies(exchange), BLANK, exchange.words("misses-heading"), *told))


async def _genres(exchange: Exchange) -> Html | None:
    counts = list((await exchange.library.genres.counts()).items())
    listed = [Html(f"{genre_name(name, exchange.words)} {count}") for name, count in counts[:_MOST_GENRES]]
    more = Html("…") if len(counts) > _MOST_GENRES else None
    return exchange.words("stats-genres", genres=joined(", ", (*listed, more))) if listed else None


async def _tallies(exchange: Exchange) -> list[Html]:
    told = []
    for period, since in (("period-day", time.time() - 24 * 3600), ("period-all", 0)):
        tally = await exchange.store.answers.tally(since=since)
        counts = {
            "recordings": tally.recordings,
            "users": tally.users,
            "unsure": tally.not_sure,
            "wrong": tally.wrong,
        }
        told.append(exchange.words("tally", period=exchange.words(period), **counts))
    return told


def _miss(answer: Answer, words: Words) -> Html:
    when = f"{words.day(answer.at)} {datetime.fromtimestamp(answer.at):%H:%M}"
    return lines(
        words("miss-wrong" if answer.confident else "miss-not-sure", when=when),
        joined(" · ", (as_text(guess.track.title, 28) for guess in answer.guesses)),
        words("miss-chosen", name=answer.song.track.name) if answer.song else None,
    )
