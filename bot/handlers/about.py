"""Commands that tell a user about the bot, or about themselves."""

from gigprint.bot.handlers import menus
from gigprint.bot.handlers.context import Context


async def start(context: Context) -> None:
    await context.say("help")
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
