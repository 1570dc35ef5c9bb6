"""What an update asks of the bot, if anything."""

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from gigprint.bot.api.updates import Chat, InlineQuery, Message, Recording, Tap, Update, User
from gigprint.bot.settings import PLACEHOLDER_IDS
from gigprint.bot.store.inbox import IN_GROUP

USER_COMMANDS = (
    "chords",
    "songs",
    "artist",
    "tonight",
    "history",
    "language",
    "privacy",
    "forget",
    "whoami",
    "help",
)
ADMIN_COMMANDS = ("stats", "misses", "remove", "reindex", "duplicates")
GROUP_COMMANDS = ("id", "chords", "songs", "help", "start", "privacy", "whoami")

_COMMAND = re.compile(r"/([A-Za-z0-9_]+)(?:@([A-Za-z0-9_]+))?(?:\s+(.*))?", re.DOTALL)
_TAP = re.compile(r"([a-z]+)(?::([a-z0-9:-]{1,56}))?")
_LIBRARY_WORK = ("add", "post", "reindex", "duplicates", "tap:add", "tap:erase")
_SOUNDLESS = ("photo", "sticker", "contact", "location", "poll", "dice", "story", "game", "checklist")


@dataclass(frozen=True, kw_only=True)
class Request:
    action: str  # A command, `tap:` and a button's verb, "add", "post", "inline", "other" or "ask-privately".
    argument: str
    message: Message  # After a tap, the one that bears the button.
    user: User | None  # None when the sender is anonymous.
    is_admin: bool
    tap_id: str | None = None
    inline_id: str | None = None

    @property
    def chat_id(self) -> int:
        return self.message.chat.id

    @property
    def sender_id(self) -> int:
        return self.user.id if self.user else self.chat_id

    @property
    def recording(self) -> Recording | None:
        places = (self.message, self.message.external_reply, self.message.reply_to_message)
        return next((place.recording for place in places if place and place.recording), None)

    @property
    def is_private(self) -> bool:
        return self.message.chat.type == "private"

    @property
    def group_id(self) -> int | None:
        return None if self.is_private or self.action == "post" else self.chat_id

    @property
    def takes_replies(self) -> bool:
        """A channel's readers must not see the bot's words, and an inline query has no chat of the bot's."""
        return self.action not in ("post", "inline")

    @property
    def is_heavy(self) -> bool:
        return self.action == "id"

    @property
    def changes_library(self) -> bool:
        return self.is_admin and self.action in _LIBRARY_WORK

    @property
    def source(self) -> str:
        """What the limit per user counts, over all chats."""
        kind = "taps" if self.tap_id else "inline queries" if self.inline_id else "messages"
        return f"{kind} of {self.sender_id}"

    @property
    def lane(self) -> str:
        """Requests in one lane are handled in order.

        A tap waits for no search, a search for no build, and nobody's private chat for their group.
        """
        if self.changes_library:
            return "library"
        return self.source if self.is_private else f"{self.source}{IN_GROUP}{self.chat_id}"


def read_request(
    update: Update, *, username: str, admins: Collection[int], channels: Collection[str] = ()
) -> Request | None:
    """Edited messages and talk in groups ask nothing. An edited post may hold other audio."""
    if post := update.channel_post or update.edited_channel_post:
        return _from_post(post, channels)
    if update.inline_query:
        return _from_inline_query(update.inline_query, admins)
    if update.callback_query:
        return _from_tap(update.callback_query, admins)
    return _from_message(update.message, username, admins) if update.message else None


def _from_post(post: Message, channels: Collection[str]) -> Request | None:
    names = {str(post.chat.id), f"@{post.chat.username or ''}".lower()}
    if post.chat.type != "channel" or names.isdisjoint(channels) or not _is_music_file(post):
        return None
    return Request(action="post", argument="", message=post, user=None, is_admin=True)


def _from_inline_query(query: InlineQuery, admins: Collection[int]) -> Request:
    """It comes without a message, and is queued as if it were in its sender's private chat."""
    return Request(
        action="inline",
        argument=query.query.strip(),
        message=Message(message_id=0, chat=Chat(id=query.sender.id, type="private")),
        user=query.sender,
        is_admin=query.sender.id in admins,
        inline_id=query.id,
    )


def _from_tap(tap: Tap, admins: Collection[int]) -> Request | None:
    if tap.message is None:
        return None
    parts = _TAP.fullmatch(tap.data)
    verb, argument = parts.groups("") if parts else ("unknown", "")
    is_admin = tap.sender.id in admins
    return Request(
        action=f"tap:{verb}",
        argument=argument,
        message=tap.message,
        user=tap.sender,
        is_admin=is_admin,
        tap_id=tap.id,
    )


def _from_message(message: Message, username: str, admins: Collection[int]) -> Request | None:
    user = message.sender
    if message.sender_chat or (user and user.id in PLACEHOLDER_IDS):
        user = None
    is_admin = user is not None and user.id in admins
    # A forwarded command is someone else's words.
    own_words = "" if message.has_any("forward_origin") else message.text or message.caption or ""
    command = _COMMAND.fullmatch(own_words)
    name, addressee, argument = command.groups("") if command else ("", "", "")
    if message.chat.type == "private":
        action = _in_private(name.lower(), message, is_admin=is_admin)
    else:
        action = _in_group(name.lower(), addressee.lower(), username.lower())
    if action is None:
        return None
    if action == "other" and own_words and not own_words.startswith("/"):
        action, argument = "chords", own_words
    request = Request(action=action, argument=argument.strip(), message=message, user=user, is_admin=is_admin)
    asks_about_recording = action == "chords" and not request.argument and request.recording
    return replace(request, action="id") if asks_about_recording else request


def _in_group(command: str, addressee: str, username: str) -> str | None:
    if command in GROUP_COMMANDS and addressee in ("", username):
        return command
    return "ask-privately" if addressee == username else None


def _in_private(command: str, message: Message, *, is_admin: bool) -> str | None:
    if command in ("id", "chords") or (
        message.text and command in (*USER_COMMANDS, *ADMIN_COMMANDS, *GROUP_COMMANDS)
    ):
        return command
    if message.recording is None:
        return "other" if message.text or message.has_any(*_SOUNDLESS) else None
    return "add" if is_admin and _is_music_file(message) else "id"


def _is_music_file(message: Message) -> bool:
    file = message.audio or message.document
    return file is not None and not (file.mime_type or "").startswith("video/")
