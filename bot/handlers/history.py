"""/tonight and /history."""

import time
from datetime import datetime
from itertools import groupby

from gigprint.bot.handlers.context import Context
from gigprint.bot.store.answers import Answer
from gigprint.bot.store.users import EVENING_HOURS
from gigprint.bot.wording.buttons import button, share_button
from gigprint.bot.wording.evening import playlist, set_list
from gigprint.bot.wording.markup import BLANK, Html, as_text, lines
from gigprint.bot.wording.spreadsheet import history_csv

PAGE_SONGS = 10


async def evening(context: Context) -> list[Answer]:
    """In order. Several clips of one song count once, but an encore counts again."""
    since = time.time() - EVENING_HOURS * 3600
    answers = reversed(await context.store.answers.songs(context.request.sender_id, since=since))
    return [
        next(clips)
        for _, clips in groupby(answers, key=lambda answer: answer.song and answer.song.track.name)
    ]


async def tonight(context: Context) -> None:
    if not (heard := await evening(context)):
        return await context.say("tonight-empty")
    translator = context.translator
    sharing = [share_button("", translator)] if context.can_share else []
    await context.show(
        set_list(heard, translator), [[button(translator.label("button-playlist"), "playlist"), *sharing]]
    )


async def export_evening(context: Context) -> None:
    if not (heard := await evening(context)):
        return await context.toast(context.translator.label("toast-expired"))
    await context.send_file(f"{datetime.fromtimestamp(heard[0].at):%Y-%m-%d}.m3u8", playlist(heard))


async def history(context: Context) -> None:
    await context.toast()
    translator, answers, user_id = context.translator, context.store.answers, context.request.sender_id
    pages = -(-await answers.count_songs(user_id) // PAGE_SONGS)
    if not pages:
        return await context.say("history-empty")
    asked = context.request.argument[:9]
    page = min(max(int(asked) if asked.isdecimal() else 1, 1), pages)

    text = translator("history", page=page, pages=pages)
    songs = await answers.songs(user_id, skip=(page - 1) * PAGE_SONGS, most=PAGE_SONGS)
    for day, of_day in groupby(songs, key=lambda answer: translator.day(answer.at)):
        rows = [
            f"{datetime.fromtimestamp(a.at):%H:%M} {as_text(a.song.track.name)}" for a in of_day if a.song
        ]
        text = lines(text, BLANK, Html(f"<i>{day}</i>"), *map(Html, rows))
    turning = [
        button(translator.label(label), "page", to)
        for label, to in (("button-newer", page - 1), ("button-older", page + 1))
        if 1 <= to <= pages
    ]
    await context.show(
        text, [*([turning] if turning else []), [button(translator.label("button-csv"), "csv")]]
    )


async def export(context: Context) -> None:
    await context.toast()
    answers = await context.store.answers.songs(context.request.sender_id)
    await context.send_file("gigprint-history.csv", history_csv(reversed(answers), context.translator))
