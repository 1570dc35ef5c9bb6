"""/artist and /language."""

from bot.handlers.exchange import Exchange
from bot.store.people import EVENING_HOURS
from bot.wording.buttons import button
from bot.wording.language import LANGUAGES, words_for
from bot.wording.markup import LONGEST_NAME
from index.errors import NotFoundError

_CLEARING = ("off", "all", "clear", "none", "any", "-", "все", "всі", "усі")
_TELEGRAMS_LANGUAGE = "auto"


async def artist(exchange: Exchange) -> None:
    words, typed = exchange.words, " ".join(exchange.ask.argument.split())[: 4 * LONGEST_NAME]
    clearing = [[button(words.label("button-all-artists"), "everyone")]]
    if typed.casefold() in _CLEARING:
        return await all_artists(exchange)
    if not typed:
        if current := exchange.preferences.artist:
            return await exchange.show(words("artist-current", artist=current), clearing)
        return await exchange.say("artist-usage")
    try:
        name = await exchange.library.find_artist(typed)
    except NotFoundError:
        return await exchange.say("artist-unknown", name=typed)
    await exchange.store.people.set_artist(exchange.ask.sender_id, name)
    await exchange.show(words("artist-set", artist=name, hours=EVENING_HOURS), clearing)


async def all_artists(exchange: Exchange) -> None:
    await exchange.toast()
    await exchange.store.people.set_artist(exchange.ask.sender_id, None)
    await exchange.say("artist-cleared")


async def language(exchange: Exchange) -> None:
    await exchange.toast()
    codes = {name.casefold(): code for code, name in LANGUAGES.items()} | {"ua": "uk"}
    code = codes.get(typed := exchange.ask.argument.casefold(), typed)
    if code not in (*LANGUAGES, _TELEGRAMS_LANGUAGE):
        languages = [button(name, "language", code) for code, name in LANGUAGES.items()]
        automatic = button(exchange.words.label("button-language-auto"), "language", _TELEGRAMS_LANGUAGE)
        return await exchange.show(exchange.words("language-question"), [languages, [automatic]])
    chosen = None if code == _TELEGRAMS_LANGUAGE else code
    await exchange.store.people.set_language(exchange.ask.sender_id, chosen)
    exchange.words = words_for(chosen or (exchange.ask.user.language_code if exchange.ask.user else None))
    await exchange.say("language-set")
