"""HTTP to the Bot API: it notices a revoked token, and reads what it can of a damaged reply."""

import json
import logging
from http import HTTPStatus
from typing import Any

from telegram.error import TelegramError
from telegram.request import HTTPXRequest

from gigprint.bot.api.updates import salvage_updates

logger = logging.getLogger(__name__)


class TokenStatus:
    """Whether Telegram has refused the token since it last accepted it."""

    def __init__(self) -> None:
        self.is_refused = False
        self._was_accepted = False

    def note(self, status: int) -> None:
        if status == HTTPStatus.OK:
            self.is_refused, self._was_accepted = False, True
        elif status == HTTPStatus.UNAUTHORIZED and self._was_accepted and not self.is_refused:
            self.is_refused = True
            logger.error("Telegram refuses GIGPRINT_TOKEN. Ask @BotFather for it with /token, and restart.")


class Transport(HTTPXRequest):
    def __init__(self, connections: int, read_seconds: float, token_status: TokenStatus) -> None:
        super().__init__(
            connections, read_timeout=read_seconds, write_timeout=30, connect_timeout=10, pool_timeout=30
        )
        self._token_status = token_status

    async def do_request(self, url: str, method: str, *args: Any, **kwargs: Any) -> tuple[int, bytes]:
        status, body = await super().do_request(url, method, *args, **kwargs)
        if method == "POST":  # Files may come from another server.
            self._token_status.note(status)
        return status, body

    @staticmethod
    def parse_json_payload(payload: bytes) -> dict[str, Any]:
        """The library's own would log the whole reply, which may hold users' messages."""
        text = payload.decode(errors="replace")
        try:
            reply = json.loads(text)
        except (ValueError, RecursionError):
            reply = {"result": updates} if (updates := salvage_updates(text)) else None
        if not isinstance(reply, dict):
            raise TelegramError("Invalid server response")
        return reply
