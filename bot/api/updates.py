"""The parts of Telegram's updates that the bot reads.

PTB's own `Update` checks no types and fails on some real updates, such as the pin of a deleted message.
Building a crowd's worth of them would also delay the acknowledgements by more than all the rest does.
"""

import json
import logging
import re
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

logger = logging.getLogger(__name__)

_Id = Annotated[int, Field(ge=-(2**63), lt=2**63)]
# Telegram begins every update so. Inside a string, the quotes would be escaped.
_START_OF_UPDATE = re.compile(r'\{\s*"update_id"\s*:\s*([0-9]{1,19})')
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, hide_input_in_errors=True)


class Chat(_Part):
    id: _Id
    type: str
    username: Annotated[str, Field(pattern="^[A-Za-z0-9_]+$")] | None = None


class User(_Part):
    id: _Id
    language_code: str | None = None


class Recording(_Part):
    """All but the ids are the sender's claims."""

    file_id: str
    file_unique_id: str
    file_name: str | None = None
    mime_type: str | None = None
    title: str | None = None
    performer: str | None = None


class Media(_Part):
    voice: Recording | None = None
    audio: Recording | None = None
    video_note: Recording | None = None
    video: Recording | None = None
    document: Recording | None = None

    @property
    def recording(self) -> Recording | None:
        return self.voice or self.audio or self.video_note or self.video or self.document


class Message(Media):
    # The names of the other fields tell a sticker, which gets a hint, from a pin, which does not.
    model_config = ConfigDict(extra="allow")

    message_id: _Id
    chat: Chat
    sender: User | None = Field(default=None, alias="from")
    sender_chat: Chat | None = None
    message_thread_id: _Id | None = None
    is_topic_message: bool = False
    reply_to_message: "Message | None" = None
    external_reply: Media | None = None  # What it quotes from another chat or forum topic.
    text: str | None = None
    caption: str | None = None

    def has_any(self, *fields: str) -> bool:
        return not self.model_fields_set.isdisjoint(fields)


class Tap(_Part):
    id: str
    sender: User = Field(alias="from")
    message: Message | None = None
    data: str = ""


class InlineQuery(_Part):
    id: str = Field(min_length=1)
    sender: User = Field(alias="from")
    query: str = ""


class Update(_Part):
    update_id: Annotated[_Id, Field(ge=0)]
    message: Message | None = None
    callback_query: Tap | None = None
    inline_query: InlineQuery | None = None
    channel_post: Message | None = None
    edited_channel_post: Message | None = None


def as_payload(update: object) -> str:
    """The text to store. Half of an emoji's surrogate pair is valid JSON, but UTF-8 cannot hold it."""
    try:
        return _LONE_SURROGATE.sub("\ufffd", json.dumps(update, ensure_ascii=False))
    except RecursionError:
        return "null"


def read_update(payload: str) -> Update | None:
    """None for one that cannot be read. It must still be acknowledged, or it would hold up all behind it."""
    try:
        return Update.model_validate_json(payload)
    except ValidationError as error:
        first, start = error.errors()[0], _START_OF_UPDATE.match(payload)
        field = ".".join(map(str, first["loc"])) or "the whole"
        logger.error("Update %s is skipped: %s: %s", start[1] if start else "?", field, first["msg"])
        return None


def salvage_updates(text: str) -> list[object]:
    """The updates in a text that is not JSON as a whole. Of a damaged one only the id is left."""
    updates: list[object] = []
    for start in _START_OF_UPDATE.finditer(text):
        try:
            updates.append(json.JSONDecoder(strict=False).raw_decode(text, start.start())[0])
        except (ValueError, RecursionError):
            logger.error("Update %s is skipped: it is not JSON.", start[1])
            updates.append({"update_id": int(start[1])})
    return updates
