"""Ask Telegram about the token and the webhook, through the bot's own client."""

import asyncio
import time
from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from urllib.parse import urlsplit

from telegram import WebhookInfo
from telegram.error import InvalidToken

from gigprint.bot.api.client import make_bot
from gigprint.bot.api.downloads import FAULT_FILE_NAME
from gigprint.bot.settings import TELEGRAM_URL, BotSettings
from gigprint.checks.finding import Finding

PATIENCE_SECONDS = 8.0
BACKLOG = 100

# Telegram goes on reporting its last error long after deliveries have resumed.
_RECENT_SECONDS = 600
_REGISTER = "Start or restart gigprint serve, which registers GIGPRINT_WEBHOOK_URL."


async def check(settings: BotSettings, *, is_running: bool, knows_mode: bool) -> AsyncIterator[Finding]:
    asking = "token"
    async with AsyncExitStack() as stack:
        try:
            bot = make_bot(settings)
            stack.push_async_callback(bot.shutdown)
            await asyncio.wait_for(bot.initialize(), PATIENCE_SECONDS)
            yield Finding("token", "ok", f"It belongs to @{bot.username}.")
            asking = "webhook"
            info = await asyncio.wait_for(bot.get_webhook_info(), PATIENCE_SECONDS)
        except Exception as error:  # A server that is no Bot API fails in any way.
            yield _failure(asking, error, settings.api_url)
            if asking == "token":
                yield Finding("webhook", "skipped", "It needs a token that Telegram has accepted.")
            return
    if knows_mode:
        yield _registration(info.url, settings.webhook_url, is_running)
    else:
        yield Finding("webhook", "skipped", "It needs the settings corrected.")
    for finding in _delivery(info):
        yield finding


def downloads(data: Path) -> Iterator[Finding]:
    """What the bot noted when a Bot API server of one's own could not hand over a file."""
    with suppress(OSError):
        cause = (data / FAULT_FILE_NAME).read_text(encoding="utf-8", errors="replace")
        fix = "Correct that, and send the bot a voice note, which clears this fault."
        yield Finding("files", "fault", f"The last download failed. {cause}", fix)


def _failure(name: str, error: Exception, api_url: str) -> Finding:
    if isinstance(error, InvalidToken):
        also = "" if api_url == TELEGRAM_URL else " Check GIGPRINT_API_URL too."
        fix = f"Ask @BotFather for it with /token.{also}"
        return Finding(name, "fault", f"{_site(api_url)} refused GIGPRINT_TOKEN.", fix)
    cause = f"no answer in {PATIENCE_SECONDS:g} s" if isinstance(error, TimeoutError) else str(error)
    # The client goes on to quote the whole of a reply that is not JSON.
    detail = (
        f"The Bot API at {_site(api_url)} cannot be reached: {cause.partition('. Parsing')[0].rstrip('.')}."
    )
    return Finding(name, "fault", detail, "Check the network, any proxy, and GIGPRINT_API_URL.")


def _registration(registered: str, wanted: str | None, is_running: bool) -> Finding:
    if not wanted:
        if not registered:
            return Finding("webhook", "ok", "None is set or registered, so the bot polls.")
        detail = f"One is registered at {_site(registered)}, and these settings poll, which deletes it."
        fix = "Set GIGPRINT_WEBHOOK_URL to keep it, or start gigprint serve to poll in its place."
        return Finding("webhook", "fault", detail, fix)
    if not registered:
        return Finding("webhook", "fault" if is_running else "warning", "It is not registered.", _REGISTER)
    if registered != wanted:
        where = "another path of " if _site(registered) == _site(wanted) else ""
        detail = f"Telegram calls {where}{_site(registered)}, not GIGPRINT_WEBHOOK_URL."
        return Finding("webhook", "fault", detail, f"{_REGISTER} Stop any other bot with this token.")
    return Finding("webhook", "ok", f"It is registered at {_site(wanted)}, as set.")


def _delivery(info: WebhookInfo) -> Iterator[Finding]:
    waiting = f"Updates waiting at Telegram: {info.pending_update_count:,}."
    if info.url and info.last_error_message:
        age = time.time() - info.last_error_date.timestamp() if info.last_error_date else 0
        detail = (
            f"Telegram's last error, {max(age, 0) / 60:,.0f} min ago: {info.last_error_message}. {waiting}"
        )
        is_current = age < _RECENT_SECONDS or info.pending_update_count > 0
        yield Finding(
            "delivery", "fault" if is_current else "warning", detail, _cure(info.last_error_message)
        )
    elif info.pending_update_count >= BACKLOG:
        yield Finding("delivery", "fault", waiting, "Start gigprint serve. If it runs, read its log.")
    else:
        yield Finding("delivery", "ok", waiting)


def _cure(error: str) -> str:
    for signs, cure in (
        (("ssl", "certificate"), "Give the proxy a valid certificate for the webhook's host."),
        (("resolve",), "Point the host's DNS record at this server."),
        (("401", "403"), "Restart gigprint serve to register its secret, and let the proxy pass headers."),
        (("404", "405", "30"), "Make the proxy pass the webhook's path on unchanged, with no redirect."),
        (("50",), "Start gigprint serve, and point the proxy at GIGPRINT_LISTEN."),
    ):
        if any(word.startswith(signs) for word in error.lower().split()):
            return cure
    return "Check that the proxy runs, and that the firewall lets Telegram reach its port."


def _site(url: str) -> str:
    """Without the path or a password: either may be a secret."""
    parts = urlsplit(url if "//" in url else f"https://{url}")
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
