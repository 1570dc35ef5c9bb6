"""The buttons under an answer."""

import re
from dataclasses import replace

from gigprint.bot.handlers.context import Context
from gigprint.bot.handlers.identify import card_for
from gigprint.bot.handlers.similar import show_similar
from gigprint.bot.store.answers import NONE_OF_THEM, Answer
from gigprint.bot.wording.buttons import button, mark_of

VERBS = ("more", "fewer", "wrong", "none", "pick", "back", "similar")

_IDS = re.compile(r"([0-9]{1,18})(?::([0-9]))?")


async def tap(context: Context) -> None:
    ids = _IDS.fullmatch(context.request.argument)
    number = int(ids[2] or 0) if ids else 0
    if (answer := await context.own_answer(int(ids[1]) if ids else None, guess=number)) is None:
        return None
    await context.toast()

    verb = context.request.action.removeprefix("tap:")
    if verb == "similar":
        track = await context.marked_track(mark_of(answer.song.track)) if answer.song else None
        return await show_similar(
            context, track, button(context.translator.label("button-back"), "fewer", answer.id)
        )
    choices = {"wrong": NONE_OF_THEM, "none": NONE_OF_THEM, "pick": number, "back": None}
    answer = await _choose(context, answer, choices.get(verb, answer.choice))
    if verb == "none":
        back = button(context.translator.label("button-back"), "wrong", answer.id)
        return await context.show(context.translator("noted-wrong"), [[back]])
    reply = await card_for(context, answer, expanded=verb == "more")
    await context.show(reply.text, reply.buttons)


async def _choose(context: Context, answer: Answer, choice: int | None) -> Answer:
    if choice != answer.choice:
        await context.store.answers.choose(answer.id, choice)
    return replace(answer, choice=choice)
