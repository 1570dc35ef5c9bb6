"""The "Chords" button, and the buttons under the chart that it sends."""

import asyncio
from contextlib import suppress

from gigprint.bot.handlers.context import Context
from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.chord_charts import ChartView, chart_message
from gigprint.bot.wording.chords import Passage
from gigprint.index.errors import NotFoundError
from gigprint.index.results import Match


async def passage_of(context: Context, answer: Answer, song: Match | None) -> Passage | None:
    """In the clean track while the library has it, and otherwise as estimated from the clip."""
    if song:
        with suppress(NotFoundError):
            harmony = await context.library.chords(song)
            if harmony.played or harmony.bpm:
                start = song.offset_seconds
                return Passage(harmony, start, start + answer.clip_seconds * song.tempo, song)
    return Passage(answer.harmony, 0, answer.clip_seconds, None) if answer.harmony else None


async def tap(context: Context) -> None:
    if (view := ChartView.parse(context.request.argument)) is None:
        return await context.toast(context.translator.label("toast-expired"))
    if (answer := await context.own_answer(view.answer_id, guess=view.guess)) is None:
        return None
    passage = await passage_of(context, answer, None if view.guess is None else answer.guesses[view.guess])
    if passage is None or not passage.harmony.played:
        return await context.toast(context.translator.label("toast-expired"))
    await context.toast()
    picture, reply = await asyncio.to_thread(chart_message, passage, view, context.translator)
    in_place = context.request.action == "tap:chart"
    await (context.edit_picture if in_place else context.send_picture)(picture, reply.text, reply.buttons)
