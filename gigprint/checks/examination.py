"""Run every check that can be run, whatever the others found."""

from collections.abc import AsyncIterator, Callable, Iterator
from dataclasses import replace
from pathlib import Path

from gigprint import env_file
from gigprint.bot.logs import redact
from gigprint.bot.settings import BotSettings
from gigprint.checks import listener, server, storage, telegram_side
from gigprint.checks.finding import Finding
from gigprint.env_file import SettingsError
from gigprint.settings import NAMES, given, usable_settings

_CORRECT = "Correct it in the environment or in .env."


async def examine(data_folder: Callable[[], Path]) -> AsyncIterator[Finding]:
    async for finding in _findings(data_folder):
        # What a server or the system said may hold a secret, or run over several lines.
        detail = " ".join(redact(finding.detail).splitlines())
        yield replace(finding, detail=detail, fix=finding.fix and redact(finding.fix))


async def _findings(data_folder: Callable[[], Path]) -> AsyncIterator[Finding]:
    settings: BotSettings | None = None
    problems: dict[str, str] = {}
    values: dict[str, str] = {}
    try:
        values = given()
    except SettingsError as error:
        yield Finding("settings", "fault", str(error), "Correct the file.")
    else:
        settings, problems = usable_settings(values)
        for finding in _settings(values, problems):
            yield finding
    yield _admins(settings if "GIGPRINT_ADMINS" not in problems else None)

    is_running = False
    try:
        data = data_folder()
    except SettingsError as error:
        yield Finding("data", "fault", f"The folder is unknown. {error}", "Correct that, or give --data.")
    else:
        if url := values.get("GIGPRINT_DATABASE_URL"):
            is_running = await server.has_a_bot(data, url)
            yield storage.folder(data)
            async for finding in server.check(data, url):
                yield finding
        else:
            for finding in storage.check(data):
                yield finding
            is_running = listener.is_running(data)
        for finding in telegram_side.downloads(data):
            yield finding

    if settings is None:
        for check in ("token", "webhook", "bot"):
            yield Finding(check, "skipped", "It needs the settings corrected.")
        return
    knows_mode = "GIGPRINT_WEBHOOK_URL" not in problems
    async for finding in telegram_side.check(settings, is_running=is_running, knows_mode=knows_mode):
        yield finding
    if knows_mode and "GIGPRINT_LISTEN" not in problems:
        yield await listener.check(settings.address, is_running=is_running)
    else:
        yield Finding("bot", "skipped", "It needs the settings corrected.")


def _settings(values: dict[str, str], problems: dict[str, str]) -> Iterator[Finding]:
    for problem in problems.values():
        yield Finding("settings", "fault", problem, _CORRECT)
    if not problems:
        path = env_file.find()
        sources = f"the environment and {path.absolute()}" if path else "the environment; no .env is here"
        yield Finding("settings", "ok", f"Read from {sources}.")
    if unknown := sorted(values.keys() - set(NAMES)):
        detail = f"This release does not read {', '.join(unknown)}."
        yield Finding("settings", "warning", detail, "Check the spelling against .env.example.")


def _admins(settings: BotSettings | None) -> Finding:
    if settings is None:
        return Finding("admins", "skipped", "It needs the settings corrected.")
    if not settings.admins:
        fix = "Send /whoami to the bot, and put the id in GIGPRINT_ADMINS."
        return Finding("admins", "warning", "Nobody can add or remove tracks in Telegram.", fix)
    return Finding("admins", "ok", f"{', '.join(map(str, sorted(settings.admins)))}.")
