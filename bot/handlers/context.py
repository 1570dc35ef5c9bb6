"""One request and the ways to answer it, the same for a message and for a tap on a button."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from telegram import InlineKeyboardMarkup, InputMediaPhoto, Message, ReplyParameters
from telegram.constants import ChatAction
from telegram.error import BadRequest, ChatMigrated, TelegramError

from gigprint.bot.handlers.services import Services
from gigprint.bot.receiving.job import Job
from gigprint.bot.store.answers import Answer
from gigprint.bot.store.users import Preferences
from gigprint.bot.wording.buttons import Rows, mark_of
from gigprint.bot.wording.language import translator_for
from gigprint.bot.wording.markup import Html, in_messages
from gigprint.index.errors import StorageError
from gigprint.index.results import Track

_TYPING_SECONDS = 4.5  # Telegram shows it for five.
_TOAST_TIMEOUT_SECONDS = 3


class Context:
    def __init__(self, job: Job, services: Services, preferences: Preferences) -> None:
        self.job = job
        self.request = job.request
        self.services = services
        self.library = services.library
        self.store = services.store
        self.preferences = preferences
        self.translator = translator_for(
            preferences.language or (job.request.user.language_code if job.request.user else None)
        )
        self.bot = services.bot
        self._spinning_tap_id = job.request.tap_id
        self._chat_id = job.request.chat_id
        self._message_id = job.request.message.message_id
        self._topic = job.request.message.message_thread_id if job.request.message.is_topic_message else None

    @property
    def may_browse(self) -> bool:
        """An admin sees a hidden catalogue too, but only where nobody else does."""
        return not self.services.hides_catalogue or (self.request.is_admin and self.request.is_private)

    @property
    def can_share(self) -> bool:
        """Whether inline mode is on, which only @BotFather can change."""
        return bool(self.bot.supports_inline_queries)

    async def say(self, key: str, **values: str | float) -> None:
        await self.show(self.translator(key, bot=self.bot.username, **values))

    async def show(self, text: Html, buttons: Rows = ()) -> None:
        """Reply to a message. After a tap, put the text in place of the button's message."""
        if self.request.tap_id:
            await self.toast()
            await self.edit(self._message_id, text, buttons)
        else:
            await self.send(text, buttons)

    async def send(self, text: Html, buttons: Rows = ()) -> int:
        """Send a new message that quotes the one in question, and give its id."""
        *leading, last = in_messages(text)
        for part in leading:
            await self._send(part, ())
        return await self._send(last, buttons)

    async def edit(self, message_id: int, text: Html, buttons: Rows = ()) -> int:
        """Change a message, or send a new one where it is gone. Gives the id of the one that stands."""
        try:
            await self.bot.edit_message_text(
                text, self.request.chat_id, message_id, reply_markup=_keyboard(buttons)
            )
        except (BadRequest, ChatMigrated) as error:
            if "not modified" not in error.message:  # That one is only a double tap.
                return await self.send(text, buttons)
        return message_id

    async def send_file(self, name: str, content: bytes) -> None:
        await self.toast()
        await self._deliver(
            lambda: self.bot.send_document(
                self._chat_id, content, filename=name, message_thread_id=self._topic
            )
        )

    async def send_picture(self, picture: bytes, caption: Html, buttons: Rows) -> None:
        await self._deliver(
            lambda: self.bot.send_photo(self._chat_id, picture, caption, **self._as_reply(buttons))
        )

    async def edit_picture(self, picture: bytes, caption: Html, buttons: Rows) -> None:
        """In place of the button's message, or anew where that is gone."""
        try:
            await self.bot.edit_message_media(
                InputMediaPhoto(picture, caption),
                self.request.chat_id,
                self._message_id,
                reply_markup=_keyboard(buttons),
            )
        except (BadRequest, ChatMigrated) as error:
            if "not modified" not in error.message:
                await self.send_picture(picture, caption, buttons)

    async def own_answer(self, answer_id: int | None, *, guess: int | None) -> Answer | None:
        """The answer that a button names, if it has that guess and is the tapper's. If not, they are told."""
        answer = None if answer_id is None else await self.store.answers.get(answer_id)
        if (
            not answer
            or answer.chat_id != self.request.chat_id
            or guess not in (None, *range(len(answer.guesses)))
        ):
            await self.toast(self.translator.label("toast-expired"))
        elif answer.user_id != self.request.sender_id:
            await self.toast(self.translator.label("toast-not-yours"))
        else:
            return answer
        return None

    async def marked_track(self, mark: str) -> Track | None:
        """The track that a button names, while the library has it."""
        number = mark.partition("-")[0]
        return next(
            (t for t in await self.library.tracks() if str(t.id) == number and mark_of(t) == mark), None
        )

    async def toast(self, text: str | None = None) -> None:
        """Stop a button's spinner. Telegram refuses this when it comes late, which does no harm."""
        if tap_id := self._spinning_tap_id:
            self._spinning_tap_id = None
            with suppress(TelegramError):
                await self.bot.answer_callback_query(tap_id, text, read_timeout=_TOAST_TIMEOUT_SECONDS)

    @asynccontextmanager
    async def typing(self) -> AsyncIterator[None]:
        async def keep_showing() -> None:
            with suppress(TelegramError):
                while True:
                    await self.bot.send_chat_action(self.request.chat_id, ChatAction.TYPING, self._topic)
                    await asyncio.sleep(_TYPING_SECONDS)

        showing = asyncio.create_task(keep_showing())
        try:
            yield
        finally:
            showing.cancel()

    async def _send(self, text: Html, buttons: Rows) -> int:
        return await self._deliver(
            lambda: self.bot.send_message(self._chat_id, text, **self._as_reply(buttons))
        )

    async def _deliver(self, send: Callable[[], Awaitable[Message]]) -> int:
        """Follows a group that has become a supergroup, which has another id."""
        try:
            return (await send()).message_id
        except ChatMigrated as moved:
            self._chat_id = moved.new_chat_id
        with suppress(StorageError):  # The buttons work only in the answer's own chat.
            await self.store.answers.move(
                self.request.sender_id, self.request.chat_id, to_chat_id=self._chat_id
            )
        return (await send()).message_id

    def _as_reply(self, buttons: Rows) -> dict[str, Any]:
        if self._chat_id != self.request.chat_id:  # There the same number is another message.
            return {"reply_markup": _keyboard(buttons)}
        return {
            "reply_markup": _keyboard(buttons),
            "message_thread_id": self._topic,
            "reply_parameters": ReplyParameters(self._message_id, allow_sending_without_reply=True),
        }


def _keyboard(buttons: Rows) -> InlineKeyboardMarkup | None:
    return InlineKeyboardMarkup(buttons) if buttons else None
