"""The parts of Telegram's updates that the bot reads.

PTB's own `Update` checks no types, and building a crowd's worth of them would delay the
acknowledgements by more than all the rest does.
"""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

_Id = Annotated[int, Field(ge=-(2**63), lt=2**63)]


class _Part(BaseModel):
    model_config = ConfigDict(strict=True, frozen=True, hide_input_in_errors=True)


class Chat(_Part):
    id: _Id
    type: str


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


class Message(_Part):
    # The names of the other fields tell a sticker, which gets a hint, from a pin, which does not.
    model_config = ConfigDict(extra="allow")

    message_id: _Id
    chat: Chat
    sender: User | None = Field(default=None, alias="from")
    sender_chat: Chat | None = None
    message_thread_id: _Id | None = None
    is_topic_message: bool = False
    reply_to_message: "Message | None" = None
    text: str | None = None
    caption: str | None = None
    voice: Recording | None = None
    audio: Recording | None = None
    video_note: Recording | None = None
    video: Recording | None = None
    document: Recording | None = None

    @property
    def recording(self) -> Recording | None:
        return self.voice or self.audio or self.video_note or self.video or self.document

    def has_any(self, *fields: str) -> bool:
        return not self.model_fields_set.isdisjoint(fields)


class Tap(_Part):
    id: str
    sender: User = Field(alias="from")
    message: Message | None = None
    data: str = ""


class Update(_Part):
    update_id: Annotated[_Id, Field(ge=0)]
    message: Message | None = None
    callback_query: Tap | None = None
