"""People who write to the bot, as the updates that Telegram would make of it."""

import asyncio
import socket
import time
from itertools import count

ADMIN_ID = 7_000_000_001

_numbers = count(1)


async def until(condition, seconds=120):
    """Wait for a truthy result. The limit only keeps a failure from hanging."""
    async with asyncio.timeout(seconds):
        while not (result := condition()):
            await asyncio.sleep(0.01)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class User:
    def __init__(self, api, user_id=None, *, language="en", chat=None):
        self.api = api
        self.id = user_id or 5_000_000_000 + next(_numbers)
        self.sender = {"id": self.id, "is_bot": False, "first_name": "Zaphod", "language_code": language}
        self.chat = chat or {"id": self.id, "type": "private"}
        self.posted = {}

    def update(self, text=None, **fields):
        number = next(_numbers)
        message = {"message_id": number, "date": int(time.time()), "chat": self.chat, "from": self.sender}
        return {"update_id": number, "message": message | ({"text": text} if text else {}) | fields}

    def file(self, content, kind="voice", **claims):
        """The fields of a message that holds `content`."""
        file_id = f"file{next(_numbers)}"
        self.api.files[file_id] = content
        sizes = {"duration": 9, "length": 240, "width": 320, "height": 240}
        return {kind: {"file_id": file_id, "file_unique_id": file_id, **sizes, **claims}}

    def post(self, text=None, **fields):
        self.api.queue(update := self.update(text, **fields))
        self.posted[update["message"]["message_id"]] = update["message"]
        return update

    def replies_to(self, update):
        return [sent for sent in self.api.sent if sent.quoted == update["message"]["message_id"]]

    async def reply_to(self, update):
        return (await until(lambda: self.replies_to(update)))[0]

    async def ask(self, text=None, **fields):
        return await self.reply_to(self.post(text, **fields))

    async def send(self, content, kind="voice", **claims):
        return await self.ask(**self.file(content, kind, **claims))

    async def tap(self, sent, label=None, *, data=None):
        """Press a button twice, as thumbs do, and give the toast. Taps run in order, so the first is over."""
        data = data or sent.buttons[label]
        first = await self.tap_once(sent, data)
        await self.tap_once(sent, data)
        await self.tap_once(sent, "settle")
        return first

    async def tap_once(self, sent, data):
        number = next(_numbers)
        message = {"message_id": sent.id, "date": 1, "chat": self.chat}
        if sent.quoted in self.posted and sent.quoted not in self.api.deleted_messages:
            message["reply_to_message"] = self.posted[sent.quoted]
        query = {
            "id": str(number),
            "from": self.sender,
            "chat_instance": "1",
            "message": message,
            "data": data,
        }
        self.api.queue({"update_id": number, "callback_query": query})

        def answers():
            return [
                call
                for call in self.api.called("answerCallbackQuery")
                if call["callback_query_id"] == str(number)
            ]

        [answer] = await until(answers)
        return answer.get("text")
