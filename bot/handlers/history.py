"""/tonight and /history."""

import time
from datetime import datetime
from itertools import groupby

from bot.handlers.exchange import Exchange
from bot.store.people import EVENING_HOURS
from bot.wording.buttons import button
from bot.wording.markup import BLANK, Html, as_text, lines
from bot.wording.spreadsheet import history_csv

PAGE_SONGS = 10


async def tonight(exchange: Exchange) -> None:
    answers = await exchange.store.answers.songs(
        exchange.ask.sender_id, since=time.time() - EVENING_HOURS * 3600
    )
    # Several notes of one song are one line, but an encore gets its own.
    names = [name for name, _ in groupby(a.song.track.name for a in reversed(answers) if a.song)]
    if not names:
        return await exchange.say("tonight-empty")
    numbered = (Html(f"{number}. {as_text(name)}") for number, name in enumerate(names, start=1))
    await exchange.show(lines(exchange.words("tonight", count=len(names)), *numbered))


async def history(exchange: Exchange) -> None:
    await exchange.toast()
    words, answers, user_id = exchange.words, exchange.store.answers, exchange.ask.sender_id
    pages = -(-await answers.count_songs(user_id) // PAGE_SONGS)
    if not pages:
        return await exchange.say("history-empty")
    asked = exchange.ask.argument[:9]
    page = min(max(int(asked) if asked.isdecimal() else 1, 1), pages)

    text = words("history", page=page, pages=pages)
    songs = await answers.songs(user_id, skip=(page - 1) * PAGE_SONGS, most=PAGE_SONGS)
    for day, of_day in groupby(songs, key=lambda answer: words.day(answer.at)):
        rows = [
            f"{datetime.fromtimestamp(a.at):%H:%M} {as_text(a.song.track.name)}" for a in of_day if a.song
        ]
        text = lines(text, BLANK, Html(f"<i>{day}</i>"), *map(Html, rows))
    turning = [
        button(words.label(label), "page", to)
        for label, to in (("button-newer", page - 1), ("button-older", page + 1))
        if 1 <= to <= pages
    ]
    await exchange.show(text, [*([turning] if turning else []), [button(words.label("button-csv"), "csv")]])


async def export(exchange: Exchange) -> None:
    await exchange.toast()
    answers = await exchange.store.answers.songs(exchange.ask.sender_id)
    await exchange.send_file("gigprint-history.csv", history_csv(reversed(answers), exchange.words))
