"""/artist and /language."""

from gigprint.bot.handlers.context import Context
from gigprint.bot.store.users import EVENING_HOURS
from gigprint.bot.wording.buttons import button
from gigprint.bot.wording.language import LANGUAGES, translator_for
from gigprint.bot.wording.markup import LONGEST_NAME
from gigprint.index.errors import NotFoundError

_CLEARING = ("off", "all", "clear", "none", "any", "-", "все", "всі", "усі")
_TELEGRAMS_LANGUAGE = "auto"


async def artist(context: Context) -> None:
    translator, typed = context.translator, " ".join(context.request.argument.split())[: 4 * LONGEST_NAME]
    clearing = [[button(translator.label("button-all-artists"), "everyone")]]
    if typed.casefold() in _CLEARING:
        return await all_artists(context)
    if not typed:
        if current := context.preferences.artist:
            return await context.show(translator("artist-current", artist=current), clearing)
        return await context.say("artist-usage")
    try:
        name = await context.library.find_artist(typed)
    except NotFoundError:
        return await context.say("artist-unknown", name=typed)
    await context.store.users.set_artist(context.request.sender_id, name)
    await context.show(translator("artist-set", artist=name, hours=EVENING_HOURS), clearing)


async def all_artists(context: Context) -> None:
    await context.toast()
    await context.store.users.set_artist(context.request.sender_id, None)
    await context.say("artist-cleared")


async def language(context: Context) -> None:
    await context.toast()
    codes = {name.casefold(): code for code, name in LANGUAGES.items()} | {"ua": "uk"}
    code = codes.get(typed := context.request.argument.casefold(), typed)
    if code not in (*LANGUAGES, _TELEGRAMS_LANGUAGE):
        languages = [button(name, "language", code) for code, name in LANGUAGES.items()]
        automatic = button(context.translator.label("button-language-auto"), "language", _TELEGRAMS_LANGUAGE)
        return await context.show(context.translator("language-question"), [languages, [automatic]])
    chosen = None if code == _TELEGRAMS_LANGUAGE else code
    await context.store.users.set_language(context.request.sender_id, chosen)
    context.translator = translator_for(
        chosen or (context.request.user.language_code if context.request.user else None)
    )
    await context.say("language-set")
