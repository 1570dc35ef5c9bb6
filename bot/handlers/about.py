"""Commands that tell a user about the bot, or about themselves."""

from gigprint.bot.handlers import menus, songs
from gigprint.bot.handlers.context import Context
from gigprint.bot.wording import catalogue
from gigprint.bot.wording.markup import BLANK, lines


async def explain(context: Context) -> None:
    translator, known = context.translator, await songs.summary(context)
    text = lines(translator("help", bot=context.bot.username), *((BLANK, known) if known else ()))
    await context.show(text, catalogue.browsing(translator) if known else ())


async def start(context: Context) -> None:
    """The link under a shared card starts the bot with that song."""
    track = await context.marked_track(context.request.argument) if context.request.argument else None
    await (songs.show_song(context, track) if track else explain(context))
    if context.request.is_admin and context.request.is_private:
        # Telegram takes no menu for a chat that has not begun.
        await menus.publish_for_admin(context.bot, context.request.sender_id)


async def whoami(context: Context) -> None:
    if context.request.user is None:
        return await context.say("anonymous")
    await context.say("whoami", id=str(context.request.user.id))


async def forget(context: Context) -> None:
    await context.store.users.forget(context.request.sender_id)
    await context.say("forgotten")
