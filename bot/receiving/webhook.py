"""Take updates over HTTP. Anything but a 2xx makes Telegram send the update again."""

import asyncio
import hmac
import json
import logging
from http import HTTPStatus

from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from telegram.error import BadRequest, TelegramError

from gigprint.bot.api.client import ALLOWED_UPDATES, Bot, RefusedError, pauses
from gigprint.bot.api.updates import salvage_updates
from gigprint.bot.receiving.intake import Intake
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

# The longest message, quoting another, with every character escaped, is under a fifth of this.
MOST_BODY_BYTES = 1_000_000
BODY_SECONDS = 10.0
STORING_SECONDS = 15.0
CONNECTIONS = 40


class Webhook:
    def __init__(self, bot: Bot, intake: Intake, secret: str) -> None:
        self._bot = bot
        self._intake = intake
        self._secret = secret
        self.open = False

    async def register(self, url: str) -> None:
        for pause in pauses():
            try:
                await self._bot.set_webhook(
                    url,
                    secret_token=self._secret,
                    allowed_updates=ALLOWED_UPDATES,
                    max_connections=CONNECTIONS,
                )
            except BadRequest as error:
                raise RefusedError(f"Telegram refused GIGPRINT_WEBHOOK_URL: {error}") from None
            except TelegramError as error:
                logger.warning("The webhook is not registered yet (%s). Trying again in %g s.", error, pause)
                await asyncio.sleep(pause)
            else:
                return

    async def receive(self, request: Request) -> Response:
        given = request.headers.get("x-telegram-bot-api-secret-token", "")
        if not hmac.compare_digest(given.encode(), self._secret.encode()):
            raise _refusal(HTTPStatus.FORBIDDEN)
        if not self.open:
            raise _refusal(HTTPStatus.SERVICE_UNAVAILABLE)
        if not (updates := _updates_in(await _body(request))):
            raise _refusal(HTTPStatus.BAD_REQUEST)
        try:
            async with asyncio.timeout(STORING_SECONDS):
                await self._intake.accept(updates)
        except (GigprintError, TimeoutError) as error:
            logger.warning(
                "An update stays with Telegram for now: %s", str(error) or "the database is silent"
            )
            raise _refusal(HTTPStatus.SERVICE_UNAVAILABLE) from None
        return Response()


def _updates_in(body: bytes) -> list[object]:
    """Whatever may be meant as an update counts, however malformed: a refusal would only bring it back."""
    text = body.decode(errors="replace")
    try:
        update = json.loads(text)
    except (ValueError, RecursionError):
        return salvage_updates(text)[:1]
    return [update] if update and isinstance(update, dict) else []


async def _body(request: Request) -> bytes:
    if int(request.headers.get("content-length", 0)) > MOST_BODY_BYTES:
        raise _refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    body = bytearray()
    try:
        async with asyncio.timeout(BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MOST_BODY_BYTES:
                    raise _refusal(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
    except (TimeoutError, ClientDisconnect):
        raise _refusal(HTTPStatus.REQUEST_TIMEOUT) from None
    return bytes(body)


def _refusal(status: HTTPStatus) -> HTTPException:
    return HTTPException(status, headers={"Connection": "close"})  # The rest of the body goes unread.
