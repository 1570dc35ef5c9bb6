"""What an update asks of the bot, if anything."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from telegram import Audio, Chat, Document, Message, Update, User, Video, VideoNote, Voice
from telegram.constants import ChatType

from bot.settings import PLACEHOLDER_IDS

Recording = Voice | Audio | VideoNote | Video | Document

USER_COMMANDS = ("artist", "tonight", "history", "language", "privacy", "forget", "whoami", "help")
ADMIN_COMMANDS = ("stats", "misses", "remove", "reindex")
GROUP_COMMANDS = ("id", "help", "start", "privacy", "whoami")

_COMMAND = re.compile(r"/([A-Za-z0-9_]+)(?:@([A-Za-z0-9_]+))?(?:\s+(.*))?", re.DOTALL)
_TAP = re.compile(r"([a-z]+)(?::([a-z0-9:-]{1,40}))?")
_CHANGES_LIBRARY = ("add", "reindex", "tap:erase")


@dataclass(frozen=True, kw_only=True)
class Ask:
    action: str  # A command, `tap:` and a button's verb, or one of the names in `_without_command`.
    argument: str = ""
    chat: Chat
    user: User | None  # None when the sender is anonymous.
    is_admin: bool

    @property
    def sender_id(self) -> int:
        return self.user.id if self.user else self.chat.id

    @property
    def is_tap(self) -> bool:
        return self.action.startswith("tap:")

    @property
    def is_private(self) -> bool:
        return self.chat.type == ChatType.PRIVATE

    @property
    def is_heavy(self) -> bool:
        return self.action == "id"

    @property
    def lane(self) -> str:
        """Asks in one lane are handled in order. A tap waits for no search, and a search for no build."""
        if self.is_admin and self.action in _CHANGES_LIBRARY:
            return "library"
        return f"{'taps' if self.is_tap else 'messages'} of {self.sender_id}"


def read_ask(update: Update, *, username: str, admins: Collection[int]) -> Ask | None:
    """Edits, channel posts and talk in groups ask nothing."""
    if (tap := update.callback_query) and tap.message:
        parts = _TAP.fullmatch(tap.data or "")
        verb, argument = parts.groups("") if parts else ("unknown", "")
        is_admin = tap.from_user.id in admins
        return Ask(
            action=f"tap:{verb}",
            argument=argument,
            chat=tap.message.chat,
            user=tap.from_user,
            is_admin=is_admin,
        )
    if not (message := update.message):
        return None

    user = message.from_user
    if message.sender_chat or (user and user.id in PLACEHOLDER_IDS):
        user = None
    is_admin = user is not None and user.id in admins
    # A forwarded command is someone else's words.
    command = None if message.forward_origin else _COMMAND.fullmatch(message.text or message.caption or "")
    name, addressee, argument = command.groups("") if command else ("", "", "")
    name, to_us = name.lower(), addressee.lower() == username.lower()

    if message.chat.type == ChatType.PRIVATE:
        action = _in_private(name, message, is_admin=is_admin)
    elif name in GROUP_COMMANDS and (to_us or not addressee):
        action = name
    elif to_us:
        action = "ask-privately"
    else:
        action = None
    if action is None:
        return None
    return Ask(action=action, argument=argument.strip(), chat=message.chat, user=user, is_admin=is_admin)


def recording_in(message: Message | None) -> Recording | None:
    if message is None:
        return None
    return message.voice or message.audio or message.video_note or message.video or message.document


def _in_private(command: str, message: Message, *, is_admin: bool) -> str | None:
    if command == "id" or (message.text and command in (*USER_COMMANDS, *ADMIN_COMMANDS, *GROUP_COMMANDS)):
        return command
    return _without_command(message, is_admin=is_admin)


def _without_command(message: Message, *, is_admin: bool) -> str | None:
    recording = recording_in(message)
    if recording is None:
        return "other" if message.text or message.effective_attachment else None  # A pin, say.
    is_video = isinstance(recording, Document) and (recording.mime_type or "").startswith("video/")
    is_music_file = isinstance(recording, Audio | Document) and not is_video
    return "add" if is_admin and is_music_file else "id"
