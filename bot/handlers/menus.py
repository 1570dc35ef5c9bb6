"""The command menus. They are a convenience: rights are checked when a command arrives."""

import logging
from collections.abc import Collection

from telegram import (
    Bot,
    BotCommandScope,
    BotCommandScopeAllGroupChats,
    BotCommandScopeChat,
    BotCommandScopeDefault,
)
from telegram.error import TelegramError

from gigprint.bot.api.requests import ADMIN_COMMANDS, USER_COMMANDS
from gigprint.bot.wording.language import LANGUAGES, translator_for

logger = logging.getLogger(__name__)


async def publish(bot: Bot, admins: Collection[int]) -> None:
    await _publish(bot, BotCommandScopeDefault(), USER_COMMANDS)
    await _publish(bot, BotCommandScopeAllGroupChats(), ("id", "chords", "help"))
    for admin in admins:
        await publish_for_admin(bot, admin)


async def publish_for_admin(bot: Bot, admin: int) -> None:
    # One scope replaces another, so the admin's menu repeats everyone's.
    await _publish(bot, BotCommandScopeChat(admin), (*USER_COMMANDS, *ADMIN_COMMANDS))


async def _publish(bot: Bot, scope: BotCommandScope, commands: tuple[str, ...]) -> None:
    try:
        for language in LANGUAGES:
            menu = [(command, translator_for(language).label(f"menu-{command}")) for command in commands]
            await bot.set_my_commands(menu, scope, language_code=None if language == "en" else language)
    except TelegramError as error:
        logger.info("A command menu was not set (%s). An admin gets theirs with /start.", error)
