"""The Telegram client: its addresses, its patience and its pace."""

import asyncio
import logging
from collections.abc import Callable, Coroutine, Iterator
from functools import partial
from typing import Any

from telegram import LinkPreviewOptions
from telegram.constants import ParseMode
from telegram.error import BadRequest, InvalidToken, NetworkError, RetryAfter, TelegramError
from telegram.ext import AIORateLimiter, Defaults, ExtBot
from telegram.request import BaseRequest, HTTPXRequest

from gigprint.bot.api.rate_limit import SharedPace
from gigprint.bot.logs import keep_secret
from gigprint.bot.settings import BotSettings
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

Bot = ExtBot[int]

ALLOWED_UPDATES = ("message", "callback_query")
# getFile waits for the server's own download.
READ_SECONDS = 60.0
FIRST_PAUSE_SECONDS = 0.5

_LONGEST_PAUSE_SECONDS = 60
_TRIES = 3
_CONNECTIONS = 64
_WORTHLESS_LATE = ("sendChatAction", "answerCallbackQuery")


class RefusedError(GigprintError):
    """Telegram will not let the bot start, and trying again would not help."""


def make_bot(
    settings: BotSettings, transport: BaseRequest | None = None, *, pace: SharedPace | None = None
) -> Bot:
    token = settings.token.get_secret_value()
    keep_secret(token.partition(":")[2])
    return ExtBot(
        token,
        # Were only the first set, downloads would still go to Telegram.
        base_url=f"{settings.api_url}/bot",
        base_file_url=f"{settings.api_url}/file/bot",
        request=transport or _http(_CONNECTIONS),
        get_updates_request=transport or _http(1),
        rate_limiter=_Pacer(settings.messages_per_second, pace),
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


def _http(connections: int) -> HTTPXRequest:
    return HTTPXRequest(
        connections, read_timeout=READ_SECONDS, write_timeout=30, connect_timeout=10, pool_timeout=30
    )


class _Pacer(AIORateLimiter):
    """Keeps to Telegram's rates and obeys `retry_after`, as its base does, and rides out short faults."""

    def __init__(self, messages_per_second: float, shared: SharedPace | None) -> None:
        super().__init__(overall_max_rate=messages_per_second, max_retries=_TRIES)
        self._shared = shared

    async def process_request(
        self,
        callback: Callable[..., Coroutine[Any, Any, Any]],
        args: Any,
        kwargs: dict[str, Any],
        endpoint: str,
        data: dict[str, Any],
        rate_limit_args: int | None,
    ) -> Any:
        if endpoint in _WORTHLESS_LATE:
            return await callback(*args, **kwargs)
        if self._shared and "chat_id" in data:
            request = partial(callback, *args, **kwargs)
            callback, args, kwargs = self._shared.send, (request, data["chat_id"]), {}
        for tries, pause in enumerate(pauses(), start=1):
            try:
                return await super().process_request(callback, args, kwargs, endpoint, data, rate_limit_args)
            except NetworkError as error:
                if tries == _TRIES or not may_pass(error):
                    raise
                await asyncio.sleep(pause)
        raise AssertionError("the pauses never end")
