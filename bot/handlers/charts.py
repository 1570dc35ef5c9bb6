"""The "Chords" button, and the buttons under the chart that it sends."""

import asyncio
from contextlib import suppress

from gigprint.bot.handlers import songs
from gigprint.bot.handlers.context import Context
from gigprint.bot.handlers.uploads import safe_name
from gigprint.bot.store.answers import Answer
from gigprint.bot.wording.chord_charts import FORMATS, ChartView, chart_file, chart_message
from gigprint.bot.wording.chords import Passage
from gigprint.index.errors import NotFoundError
from gigprint.index.results import Match

VERBS = ("chords", "chart", *FORMATS)


async def passage_of(context: Context, answer: Answer, song: Match | None) -> Passage | None:
    """In the clean track while the library has it, and otherwise in the clip if that was estimated."""
    if song:
        with suppress(NotFoundError):
            harmony = await context.library.chords(song)
            if harmony.played or harmony.bpm:
                start = song.offset_seconds
                return Passage(harmony, start, start + answer.clip_seconds * song.tempo, song.track, song)
    return Passage(answer.harmony, 0, answer.clip_seconds) if answer.harmony else None


async def tap(context: Context) -> None:
    view = ChartView.parse(context.request.argument)
    passage = view and await _passage_in(context, view)
    if not view or not passage or not passage.harmony.played:
        return await context.toast(context.translator.label("toast-expired"))
    await context.toast()
    verb = context.request.action.removeprefix("tap:")
    if verb in FORMATS:
        content = await asyncio.to_thread(chart_file, passage, view, verb, context.translator)
        name = passage.track.name if passage.track else context.translator.label("chart-note-title")
        return await context.send_file(safe_name(f"{name}.{verb}"), content)
    picture, reply = await asyncio.to_thread(chart_message, passage, view, context.translator)
    await (context.edit_picture if verb == "chart" else context.send_picture)(
        picture, reply.text, reply.buttons
    )


async def _passage_in(context: Context, view: ChartView) -> Passage | None:
    if isinstance(view.source, str):
        track = await context.marked_track(view.source)
        return await songs.opening_of(context, track) if track else None
    if (answer := await context.own_answer(view.source, guess=view.guess)) is None:
        return None
    return await passage_of(context, answer, None if view.guess is None else answer.guesses[view.guess])
