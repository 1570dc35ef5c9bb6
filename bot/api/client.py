"""The Telegram client: its addresses, its patience and its pace."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterator
from functools import partial
from typing import Any

from telegram import LinkPreviewOptions
from telegram.constants import ParseMode
from telegram.error import BadRequest, InvalidToken, NetworkError, RetryAfter, TelegramError
from telegram.ext import BaseRateLimiter, Defaults, ExtBot
from telegram.request import BaseRequest

from gigprint.bot.api.rate_limit import RateLimiter, retry_seconds
from gigprint.bot.api.transport import TokenStatus, Transport
from gigprint.bot.logs import keep_secret
from gigprint.bot.settings import BotSettings
from gigprint.bot.store.send_slots import SendSlots
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

ALLOWED_UPDATES = ("message", "callback_query", "inline_query", "channel_post", "edited_channel_post")
# getFile waits for the server's own download.
READ_SECONDS = 60.0
FIRST_PAUSE_SECONDS = 0.5

_LONGEST_PAUSE_SECONDS = 60
_TRIES = 3
_CONNECTIONS = 64


class RefusedError(GigprintError):
    """Telegram will not let the bot start, and trying again would not help."""


class Bot(ExtBot[int]):
    async def get_raw_updates(self, offset: int | None, *, wait_seconds: int) -> list[object]:
        """As plain JSON values, because the library cannot parse every real update."""
        asking = {"offset": offset, "timeout": wait_seconds, "allowed_updates": ALLOWED_UPDATES}
        updates = await self._post("getUpdates", asking, read_timeout=wait_seconds + READ_SECONDS)
        if not isinstance(updates, list):
            raise TelegramError("Invalid server response")
        return updates


def make_bot(
    settings: BotSettings,
    transport: BaseRequest | None = None,
    *,
    send_slots: SendSlots | None = None,
    token_status: TokenStatus | None = None,
) -> Bot:
    token = settings.token.get_secret_value()
    keep_secret(token.partition(":")[2])
    token_status = token_status or TokenStatus()
    return Bot(
        token,
        # Were only the first set, downloads would still go to Telegram.
        base_url=f"{settings.api_url}/bot",
        base_file_url=f"{settings.api_url}/file/bot",
        request=transport or Transport(_CONNECTIONS, READ_SECONDS, token_status),
        get_updates_request=transport or Transport(1, READ_SECONDS, token_status),
        rate_limiter=_Sender(RateLimiter(settings.messages_per_second, send_slots)),
        defaults=Defaults(
            parse_mode=ParseMode.HTML,
            link_preview_options=LinkPreviewOptions(is_disabled=True),
            do_quote=True,
            allow_sending_without_reply=True,
        ),
    )


async def log_in(bot: Bot) -> None:
    """Wait for the network as long as it takes: a bot often starts before it is up."""
    for pause in pauses():
        try:
            return await bot.initialize()
        except InvalidToken:
            raise RefusedError(
                "Telegram refused GIGPRINT_TOKEN. Ask @BotFather for it with /token."
            ) from None
        except TelegramError as error:
            logger.warning("Telegram cannot be reached (%s). Trying again in %g s.", error, pause)
            await asyncio.sleep(pause)


def may_pass(error: BaseException) -> bool:
    """Whether the same request could succeed later. `BadRequest` is a `NetworkError` that cannot."""
    return isinstance(error, NetworkError | RetryAfter | InvalidToken) and not isinstance(error, BadRequest)


def pauses() -> Iterator[float]:
    pause = FIRST_PAUSE_SECONDS
    while True:
        yield pause
        pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)


class _Sender(BaseRateLimiter[int]):
    """Passes messages through the rate limiter, and rides out short faults."""

    def __init__(self, limiter: RateLimiter) -> None:
        self._limiter = limiter

    async def initialize(self) -> None: ...

    async def shutdown(self) -> None: ...

    async def process_request(
        self,
        callback: Callable[..., Coroutine[Any, Any, Any]],
        args: Any,
        kwargs: dict[str, Any],
        endpoint: str,
        data: dict[str, Any],
        rate_limit_args: int | None,
    ) -> Any:
        request, chat_id = partial(callback, *args, **kwargs), data.get("chat_id")
        # These are worthless when they come late, so they neither wait nor are tried again.
        if endpoint in ("answerCallbackQuery", "answerInlineQuery"):
            return await request()
        if endpoint == "sendChatAction":
            return await self._limiter.is_paused(data["chat_id"]) or await request()
        for tries, pause in enumerate(pauses(), start=1):
            try:
                if chat_id is None:
                    return await request()
                return _bare(await self._limiter.send(request, chat_id))
            except RetryAfter as refusal:
                if tries == _TRIES:
                    raise
                if chat_id is None:  # For a chat, the limiter waits.
                    await asyncio.sleep(retry_seconds(refusal))
            except NetworkError as error:
                if tries == _TRIES or not may_pass(error):
                    raise
                await asyncio.sleep(pause)
        raise AssertionError("the pauses never end")


def _bare(sent: Any) -> Any:
    """A sent message comes back with the one that it quotes, which the library may be unable to parse."""
    if not isinstance(sent, dict):
        return sent
    return {name: value for name, value in sent.items() if name in ("message_id", "date", "chat")}
