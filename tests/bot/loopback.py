"""A Bot API server on loopback, which refuses what Telegram refuses and fails when told to."""

import asyncio
import json
import re
from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass, field
from email.parser import BytesParser
from email.policy import HTTP
from itertools import count
from urllib.parse import parse_qsl, unquote
from xml.etree import ElementTree

TOKEN = "123456789:AAloopback-token_for-the-tests-only00"
USERNAME = "gigprint_test_bot"
MOST_FILE_BYTES = 20 * 1024**2

_JSON_FIELDS = re.compile(
    r"chat_id|message_.*id|offset|timeout|reply_.*|allowed_updates|commands|scope|media"
)


class Refusal(Exception):
    def __init__(self, status, description="", **parameters):
        self.status = status
        self.body = {"ok": False, "error_code": status, "description": description}
        if parameters:
            self.body["parameters"] = parameters


@dataclass
class Sent:
    """A message from the bot, as it stands after any edits."""

    id: int
    chat_id: int
    fields: dict
    earlier_texts: list = field(default_factory=list)

    @property
    def text(self):
        html = self.fields.get("text") or self.fields.get("caption", "")
        return _visible(html.decode() if isinstance(html, bytes) else html)

    @property
    def quoted(self):
        return self.fields.get("reply_parameters", {}).get("message_id")

    @property
    def buttons(self):
        rows = self.fields.get("reply_markup", {}).get("inline_keyboard", [])
        return {button["text"]: _action(button) for row in rows for button in row}


class BotApi:
    def __init__(self):
        self.calls = []
        self.sent = []
        self.files = {}
        self.unconfirmed = []
        self.webhook = {}
        self.webhook_info = {}
        self.blocked_chats = set()
        self.chat_refusals = {}
        self.is_token_revoked = False
        self.has_inline_mode = False
        self.echo = {}  # More fields for each sent message as it comes back.
        self.deleted_messages = set()
        # By method, or "download": a `Refusal`, "hang", "drop", "cut", an event to wait for, or a body.
        self.faults = defaultdict(deque)
        self._ids = count(1_000_000)
        self._arrival = asyncio.Event()
        self._connections = set()

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._converse, "127.0.0.1", 0, backlog=1024)
        self.url = f"http://127.0.0.1:{self._server.sockets[0].getsockname()[1]}"
        return self

    async def __aexit__(self, *_):
        self._server.close()
        for connection in self._connections:
            connection.cancel()
        await asyncio.gather(*self._connections, return_exceptions=True)

    def queue(self, update):
        self.unconfirmed.append(update)
        self._arrival.set()

    def called(self, method):
        return [fields for name, fields in self.calls if name == method]

    async def _converse(self, reader, writer):
        self._connections.add(asyncio.current_task())
        with suppress(asyncio.IncompleteReadError, ConnectionError, asyncio.CancelledError):
            while True:
                first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().split("\r\n")
                headers = {name.lower(): value for name, _, value in (line.partition(": ") for line in lines)}
                body = await reader.readexactly(int(headers.get("content-length", 0)))
                status, content, fault = await self._respond(unquote(first.split()[1]), headers, body)
                if fault == "drop":
                    break
                writer.write(f"HTTP/1.1 {status} -\r\nContent-Length: {len(content)}\r\n\r\n".encode())
                writer.write(content[: len(content) // 2] if fault == "cut" else content)
                await writer.drain()
                if fault == "cut":
                    break
        writer.close()
        self._connections.discard(asyncio.current_task())

    async def _respond(self, path, headers, body):
        is_download = path.startswith(f"/file/bot{TOKEN}/")
        name = path.rpartition("/")[2]
        method, fields = ("download", {"file_id": name}) if is_download else (name, _fields(headers, body))
        self.calls.append((method, fields))
        fault = self.faults[method].popleft() if self.faults[method] else None
        try:
            if fault == "hang" or isinstance(fault, asyncio.Event):
                await (asyncio.Event() if fault == "hang" else fault).wait()
            if isinstance(fault, Refusal):
                raise fault
            if fault == "drop":
                return 0, b"", fault
            if isinstance(fault, bytes):
                return 200, fault, None
            if is_download and not path.startswith(f"/file/bot{TOKEN}/voice/"):
                raise Refusal(404, "Not Found")
            if is_download:
                return 200, self.files[name], fault
            if self.is_token_revoked or not path.startswith(f"/bot{TOKEN}/"):
                raise Refusal(401, "Unauthorized")
            result = await self._get_updates(fields) if method == "getUpdates" else self._call(method, fields)
        except Refusal as refusal:
            return refusal.status, json.dumps(refusal.body).encode(), None
        return 200, json.dumps({"ok": True, "result": result}).encode(), fault

    async def _get_updates(self, fields):
        if self.webhook:
            raise Refusal(409, "Conflict: can't use getUpdates method while webhook is active")
        self.unconfirmed = [u for u in self.unconfirmed if u["update_id"] >= fields.get("offset", 0)]
        if not self.unconfirmed:
            self._arrival.clear()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._arrival.wait(), min(0.2, fields.get("timeout", 0)))
        return self.unconfirmed[:100]

    def _call(self, method, fields):
        if fields.get("chat_id") in self.blocked_chats:
            raise Refusal(403, "Forbidden: bot was blocked by the user")
        if fields.get("chat_id") in self.chat_refusals:
            raise self.chat_refusals[fields["chat_id"]]
        match method:
            case "getMe":
                me = {"id": 123456789, "is_bot": True, "first_name": "gigprint", "username": USERNAME}
                return me | {"supports_inline_queries": self.has_inline_mode}
            case "getFile":
                return self._describe(fields["file_id"])
            case "sendMessage" | "sendDocument" | "sendPhoto":
                return self._send(fields)
            case "editMessageText":
                return self._edit(fields)
            case "editMessageMedia":
                media = fields.pop("media")
                photo = fields.pop(media["media"].removeprefix("attach://"))
                return self._edit(fields | media | {"photo": photo})
            case "setWebhook" | "deleteWebhook":
                self.webhook = fields if method == "setWebhook" else {}
            case "getWebhookInfo":
                known = {"url": self.webhook.get("url", ""), "pending_update_count": len(self.unconfirmed)}
                return {"has_custom_certificate": False, **known, **self.webhook_info}
            case "sendChatAction" | "answerCallbackQuery" | "answerInlineQuery" | "setMyCommands":
                pass
            case _:
                raise Refusal(404, "Not Found")
        return True

    def _describe(self, file_id):
        file, content = {"file_id": file_id, "file_unique_id": file_id}, self.files.get(file_id)
        if content is None:
            raise Refusal(400, "Bad Request: invalid file_id")
        if not isinstance(content, bytes):  # As a local Bot API server does.
            return file | {"file_path": str(content)}
        if len(content) > MOST_FILE_BYTES:
            raise Refusal(400, "Bad Request: file is too big")
        return file | {"file_path": f"voice/{file_id}", "file_size": len(content)}

    def _send(self, fields):
        sent = _checked(Sent(next(self._ids), fields["chat_id"], fields))
        if sent.quoted in self.deleted_messages and not fields["reply_parameters"].get(
            "allow_sending_without_reply"
        ):
            raise Refusal(400, "Bad Request: message to be replied not found")
        self.sent.append(sent)
        return _as_message(sent) | self.echo

    def _edit(self, fields):
        sent = next(
            sent for sent in self.sent if (sent.chat_id, sent.id) == (fields["chat_id"], fields["message_id"])
        )
        if sent.id in self.deleted_messages:
            raise Refusal(400, "Bad Request: message to edit not found")
        edited = _checked(Sent(sent.id, sent.chat_id, sent.fields | {"reply_markup": {}} | fields))
        if (edited.text, edited.buttons) == (sent.text, sent.buttons):
            raise Refusal(400, "Bad Request: message is not modified")
        sent.earlier_texts.append(sent.text)
        sent.fields = edited.fields
        return _as_message(sent)


def _action(button):
    return next(button[kind] for kind in ("callback_data", "url", "switch_inline_query") if kind in button)


def _fields(headers, body):
    kind = headers.get("content-type", "")
    if kind.startswith("multipart/"):
        parts = (
            BytesParser(policy=HTTP).parsebytes(f"Content-Type: {kind}\r\n\r\n".encode() + body).iter_parts()
        )
        pairs = [
            (p.get_param("name", header="content-disposition"), p.get_payload(decode=True)) for p in parts
        ]
    else:
        pairs = parse_qsl(body.decode())
    return {name: json.loads(value) if _JSON_FIELDS.fullmatch(name) else value for name, value in pairs}


def _visible(html):
    root = ElementTree.fromstring(f"<text>{html}</text>")
    if unknown := {element.tag for element in root.iter()} - {"text", "b", "i", "code"}:
        raise ElementTree.ParseError(unknown)
    return "".join(root.itertext())


def _checked(sent):
    if "document" in sent.fields:
        return sent
    try:
        length = len(sent.text.encode("utf-16-le")) // 2
    except ElementTree.ParseError:
        raise Refusal(400, "Bad Request: can't parse entities") from None
    longest = 1024 if "photo" in sent.fields else 4096
    if not 0 < length <= longest or sent.fields.get("parse_mode") not in ("HTML", b"HTML"):
        raise Refusal(400, "Bad Request: message text is empty or too long")
    if any(len(data.encode()) > 64 for data in sent.buttons.values() if not data.startswith("https://")):
        raise Refusal(400, "Bad Request: BUTTON_DATA_INVALID")
    return sent


def _as_message(sent):
    return {"message_id": sent.id, "date": 1, "chat": {"id": sent.chat_id, "type": "private"}}
