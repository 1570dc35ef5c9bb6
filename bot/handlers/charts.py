"""The "Chords" button, and the buttons under the chart that it sends."""

import asyncio
from contextlib import suppress

from bot.handlers.exchange import Exchange
from bot.store.answers import Answer
from bot.wording.chord_charts import ChartView, chart_message
from bot.wording.chords import Passage
from index.errors import NotFoundError
from index.results import Match


async def passage_of(exchange: Exchange, answer: Answer, song: Match | None) -> Passage | None:
    """In the clean track while the library has it, and otherwise as it was heard in the note."""
    if song:
        with suppress(NotFoundError):
            harmony = await exchange.library.chords(song)
            if harmony.played or harmony.bpm:
                start = song.offset_seconds
                return Passage(harmony, start, start + answer.clip_seconds * song.tempo, song)
    return Passage(answer.harmony, 0, answer.clip_seconds, None) if answer.harmony else None


async def tap(exchange: Exchange) -> None:
    if (view := ChartView.parse(exchange.ask.argument)) is None:
        return await exchange.toast(exchange.words.label("toast-expired"))
    if (answer := await exchange.own_answer(view.answer_id, guess=view.guess)) is None:
        return None
    passage = await passage_of(exchange, answer, None if view.guess is None else answer.guesses[view.guess])
    if passage is None or not passage.harmony.played:
        return await exchange.toast(exchange.words.label("toast-expired"))
    await exchange.toast()
    picture, reply = await asyncio.to_thread(chart_message, passage, view, exchange.words)
    in_place = exchange.ask.action == "tap:chart"
    await (exchange.edit_picture if in_place else exchange.send_picture)(picture, reply.text, reply.buttons)
