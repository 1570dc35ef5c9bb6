"""Put the bot's parts together, start them in order, and stop them so that nothing is lost."""

import asyncio
import gc
import logging
from contextlib import AsyncExitStack, suppress

from starlette.routing import Route

from gigprint.bot.api.client import log_in, make_bot
from gigprint.bot.api.requests import Request, read_request
from gigprint.bot.api.transport import TokenStatus
from gigprint.bot.api.updates import Update
from gigprint.bot.handlers import menus
from gigprint.bot.handlers.router import Router
from gigprint.bot.handlers.services import Services
from gigprint.bot.logs import keep_secret
from gigprint.bot.metrics import Metrics
from gigprint.bot.receiving import server
from gigprint.bot.receiving.dispatcher import Dispatcher
from gigprint.bot.receiving.intake import Intake
from gigprint.bot.receiving.polling import poll
from gigprint.bot.receiving.queues import OwnQueue, Queue, SharedQueue
from gigprint.bot.receiving.webhook import Webhook
from gigprint.bot.settings import BotSettings
from gigprint.bot.store.leases import LeasedInbox
from gigprint.bot.store.store import Store, open_store
from gigprint.core.errors import GigprintError
from gigprint.index.errors import EmptyLibraryError, StorageError
from gigprint.index.library import Library

logger = logging.getLogger(__name__)

# Docker kills a container ten seconds after asking it to stop.
GRACE_SECONDS = 6.0
TIDY_SECONDS = 10.0
TOKEN_CHECK_SECONDS = 10.0
READ_AHEAD_PAUSE_SECONDS = 30.0


async def serve(library: Library, settings: BotSettings, database_url: str | None = None) -> None:
    """Answer until cancelled."""
    async with open_store(library.data, database_url) as store:
        await Service(library, store, settings).run()


def _calm_the_collector() -> None:
    """By default it walks every loaded module in the middle of a crowd, which stalls the webhook."""
    gc.freeze()
    gc.set_threshold(50_000, 2, 2)


class Service:
    def __init__(self, library: Library, store: Store, settings: BotSettings) -> None:
        self._library = library
        self._store = store
        self._settings = settings
        self._metrics = Metrics()
        self._token_status = TokenStatus()
        self._bot = make_bot(settings, send_slots=store.send_slots, token_status=self._token_status)
        router = Router(
            Services(
                self._bot,
                library,
                store,
                self._metrics,
                waiting=lambda: self._queue.waiting,
                hides_catalogue=settings.hide_catalogue,
            )
        )
        self._dispatcher: Dispatcher = Dispatcher(store.inbox, router, self._metrics)
        self._queue: Queue = (
            SharedQueue(store.inbox, self._dispatcher, self._ask_in)
            if isinstance(store.inbox, LeasedInbox)
            else OwnQueue(store.inbox, self._dispatcher, self._ask_in)
        )
        self._metrics.waiting.set_function(lambda: self._queue.waiting)
        self._intake = Intake(store.inbox, self._queue, self._dispatcher, self._ask_in, self._metrics)
        self._started = False

    async def run(self) -> None:
        async with AsyncExitStack() as stack:
            # These run in reverse: receiving stops first, and the client that answers goes last.
            stack.push_async_callback(self._bot.shutdown)
            stack.push_async_callback(self._dispatcher.stop, grace_seconds=GRACE_SECONDS)
            routes = server.health_routes(self._why_not_ready, self._metrics)
            webhook = await self._webhook() if self._settings.webhook_url else None
            if webhook and (path := self._settings.webhook_path):
                routes.insert(0, Route(path, webhook.receive, methods=["POST"]))
            if address := self._settings.address:
                await stack.enter_async_context(server.serving(routes, address))

            await log_in(self._bot)
            await self._warm_up()
            _calm_the_collector()
            await self._queue.resume()
            if webhook and self._settings.webhook_url:
                webhook.open = True
                await webhook.register(self._settings.webhook_url)
            self._started = True
            logger.info(
                "@%s is %s.", self._bot.username, f"taking a webhook on {address}" if webhook else "polling"
            )
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(menus.publish(self._bot, self._settings.admins))
                tasks.create_task(self._keep_tidy())
                tasks.create_task(self._keep_reading_ahead())
                tasks.create_task(self._queue.keep_feeding())
                tasks.create_task(self._keep_trying_token() if webhook else poll(self._bot, self._intake))

    def _ask_in(self, update: Update) -> Request | None:
        admins, channels = self._settings.admins, self._settings.channels
        return read_request(update, username=self._bot.username, admins=admins, channels=channels)

    async def _webhook(self) -> Webhook:
        given = self._settings.webhook_secret
        secret = given.get_secret_value() if given else await self._store.webhook_secret()
        keep_secret(secret)
        return Webhook(self._bot, self._intake, secret)

    async def _warm_up(self) -> None:
        try:
            await self._library.warm_up()
        except EmptyLibraryError as error:
            logger.warning("%s", error)

    async def _keep_tidy(self) -> None:
        while True:
            await asyncio.sleep(TIDY_SECONDS)
            self._intake.forget_idle_senders()
            with suppress(StorageError):
                await self._dispatcher.record_finished()
                await self._store.tidy()

    async def _keep_reading_ahead(self) -> None:
        """While nobody waits, so that even the first reply about a song need not wait for its chords."""
        done = None
        while True:
            await asyncio.sleep(READ_AHEAD_PAUSE_SECONDS)
            try:
                if not self._queue.waiting and (version := await self._library.version()) != done:
                    done = version
                    async for _ in self._library.read_chords_ahead():
                        while self._queue.waiting:
                            await asyncio.sleep(READ_AHEAD_PAUSE_SECONDS)
            except StorageError:
                done = None
            except Exception:  # Replies do not depend on it.
                logger.exception("The songs' chords are not read ahead.")

    async def _keep_trying_token(self) -> None:
        """With a revoked token a webhook gets no updates, so no other request would show it."""
        while True:
            await asyncio.sleep(TOKEN_CHECK_SECONDS)
            with suppress(Exception):  # Only the reply's status matters, and the transport has noted it.
                await self._bot.get_me()

    async def _why_not_ready(self) -> str | None:
        if not self._started:
            return "starting"
        if self._token_status.is_refused:
            return "Telegram refuses the token"
        if self._intake.full:
            return "the queue is full"
        if not self._queue.is_in_touch:
            return "the database does not answer"
        try:
            await self._library.version()
        except GigprintError:
            return "the library cannot be read"
        return "the inbox cannot be written" if self._intake.failing else None
