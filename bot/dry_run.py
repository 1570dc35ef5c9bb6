"""Pass a voice note through the bot's real handlers, with this process in Telegram's place."""

import html
import json
import re
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from itertools import count
from typing import Any

from pydantic import SecretStr
from telegram.request import BaseRequest, RequestData

from gigprint.bot.api.client import make_bot
from gigprint.bot.api.requests import read_request
from gigprint.bot.api.updates import Update
from gigprint.bot.handlers.router import Router
from gigprint.bot.handlers.services import Services
from gigprint.bot.metrics import Metrics
from gigprint.bot.receiving.job import Job
from gigprint.bot.settings import BotSettings
from gigprint.bot.store.inbox import InboxRow
from gigprint.bot.store.store import Store, open_store
from gigprint.index.library import Library

_SETTINGS = BotSettings(token=SecretStr("1:stand-in-token"), api_url="http://127.0.0.1:9")


@dataclass(frozen=True)
class Reply:
    text: str
    buttons: list[list[str]]


class _StandIn(BaseRequest):
    """Takes the place of the HTTP client, so nothing leaves the process."""

    def __init__(self) -> None:
        self.voice = b""
        self.replies: list[Reply] = []

    @property
    def read_timeout(self) -> None:
        return None

    async def initialize(self) -> None: ...

    async def shutdown(self) -> None: ...

    async def do_request(
        self, url: str, method: str, request_data: RequestData | None = None, *_timeouts: Any, **_named: Any
    ) -> tuple[int, bytes]:
        if method == "GET":
            return 200, self.voice
        result = self._result(url.rpartition("/")[2], request_data.parameters if request_data else {})
        return 200, json.dumps({"ok": True, "result": result}).encode()

    def _result(self, call: str, given: dict[str, Any]) -> object:
        if call == "getMe":
            return {"id": 1, "is_bot": True, "first_name": "gigprint", "username": "gigprint_demo_bot"}
        if call == "getFile":
            return {
                "file_id": given["file_id"],
                "file_unique_id": given["file_id"],
                "file_path": "voice/note.oga",
            }
        if call == "sendMessage":
            rows = given.get("reply_markup", {}).get("inline_keyboard", [])
            text = html.unescape(re.sub(r"<[^>]*>", "", given["text"]))
            self.replies.append(Reply(text, [[button["text"] for button in row] for row in rows]))
            return {"message_id": 1, "date": 1, "chat": {"id": given["chat_id"], "type": "private"}}
        return True


class DryRun:
    def __init__(self, library: Library, store: Store) -> None:
        self._telegram = _StandIn()
        self.bot = make_bot(_SETTINGS, self._telegram)
        self._router = Router(Services(self.bot, library, store, Metrics(), waiting=lambda: 0))
        self._numbers = count(1)

    async def send(self, voice: bytes, *, user_id: int = 2) -> Reply:
        number, self._telegram.voice = next(self._numbers), voice
        message = {
            "message_id": number,
            "date": int(time.time()),
            "chat": {"id": user_id, "type": "private"},
            "from": {"id": user_id, "is_bot": False, "first_name": "Listener"},
            "voice": {"file_id": str(number), "file_unique_id": str(number), "duration": 0},
        }
        payload = json.dumps({"update_id": number, "message": message})
        request = read_request(Update.model_validate_json(payload), username=self.bot.username, admins=())
        assert request is not None
        await self._router.handle(Job(number, InboxRow(number, payload, time.time()), request))
        return self._telegram.replies.pop()


@asynccontextmanager
async def start_dry_run(library: Library) -> AsyncIterator[DryRun]:
    async with open_store(library.data) as store:
        dry_run = DryRun(library, store)
        async with dry_run.bot:
            yield dry_run
