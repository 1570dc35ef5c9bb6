"""The buttons under an answer."""

import re
from dataclasses import replace

from bot.handlers.charts import passage_of
from bot.handlers.exchange import Exchange
from bot.handlers.similar import show_similar
from bot.store.answers import NONE_OF_THEM, Answer
from bot.wording.buttons import button
from bot.wording.cards import card

VERBS = ("more", "fewer", "wrong", "none", "pick", "back", "similar")

_IDS = re.compile(r"([0-9]{1,18})(?::([0-9]))?")


async def tap(exchange: Exchange) -> None:
    ids = _IDS.fullmatch(exchange.ask.argument)
    number = int(ids[2] or 0) if ids else 0
    if (answer := await exchange.own_answer(int(ids[1]) if ids else None, guess=number)) is None:
        return None
    await exchange.toast()

    verb = exchange.ask.action.removeprefix("tap:")
    if verb == "similar":
        return await show_similar(exchange, answer)
    choices = {"wrong": NONE_OF_THEM, "none": NONE_OF_THEM, "pick": number, "back": None}
    answer = await _choose(exchange, answer, choices.get(verb, answer.choice))
    if verb == "none":
        back = button(exchange.words.label("button-back"), "wrong", answer.id)
        return await exchange.show(exchange.words("noted-wrong"), [[back]])
    reply = card(
        answer, exchange.words, await passage_of(exchange, answer, answer.song), expanded=verb == "more"
    )
    await exchange.show(reply.text, reply.buttons)


async def _choose(exchange: Exchange, answer: Answer, choice: int | None) -> Answer:
    if choice != answer.choice:
        await exchange.store.answers.choose(answer.id, choice)
    return replace(answer, choice=choice)
