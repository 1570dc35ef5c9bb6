"""Commands that tell a user about the bot, or about themselves."""

from bot import menus
from bot.handlers.exchange import Exchange


async def start(exchange: Exchange) -> None:
    await exchange.say("help")
    if exchange.ask.is_admin and exchange.ask.is_private:
        # Telegram takes no menu for a chat that has not begun.
        await menus.publish_for_admin(exchange.bot, exchange.ask.sender_id)


async def whoami(exchange: Exchange) -> None:
    if exchange.ask.user is None:
        return await exchange.say("anonymous")
    await exchange.say("whoami", id=str(exchange.ask.user.id))


async def forget(exchange: Exchange) -> None:
    await exchange.store.people.forget(exchange.ask.sender_id)
    await exchange.say("forgotten")
