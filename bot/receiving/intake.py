"""Store updates before they are acknowledged, once each, and no more than the bot can hold."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Sequence

from gigprint.bot.api.requests import Request
from gigprint.bot.api.updates import as_payload, read_update
from gigprint.bot.metrics import Metrics
from gigprint.bot.receiving.dispatcher import Dispatcher
from gigprint.bot.receiving.job import Job
from gigprint.bot.receiving.queues import Queue, ReadRequest
from gigprint.bot.receiving.throttle import INLINE_PER_MINUTE, PER_MINUTE, Throttle, Verdict
from gigprint.bot.store.inbox import Inbox, InboxRow
from gigprint.core.errors import GigprintError

logger = logging.getLogger(__name__)

MOST_WAITING = 5000
# Ten minutes of answers at Telegram's rate for a group. Without a limit, one group could fill the inbox.
MOST_WAITING_PER_GROUP = 200

_Asked = tuple[str, Request]


class QueueFullError(GigprintError):
    """Telegram keeps what is not acknowledged, so this only delays an update."""


class Intake:
    def __init__(
        self, inbox: Inbox, queue: Queue, dispatcher: Dispatcher, read_request: ReadRequest, metrics: Metrics
    ) -> None:
        self._queue = queue
        self._inbox = inbox
        self._dispatcher = dispatcher
        self._ask_in = read_request
        self._metrics = metrics
        self._throttle = Throttle()
        self._gathered: dict[int, _Asked] = {}
        self._next_batch: asyncio.Task[None] | None = None
        self._storing = asyncio.Lock()
        self.failing = False

    @property
    def full(self) -> bool:
        return self._queue.waiting + len(self._gathered) >= MOST_WAITING

    async def accept(self, updates: Sequence[object]) -> None:
        """Take any JSON values. They may be acknowledged when this returns, and not when it raises."""
        asked = {
            update.update_id: (payload, request)
            for payload in map(as_payload, updates)
            if (update := read_update(payload)) and (request := self._ask_in(update))
        }
        if ignored := len(updates) - len(asked):
            self._metrics.updates.labels("ignored").inc(ignored)
        if not asked:
            return
        if self.full:
            self._metrics.updates.labels("postponed").inc(len(asked))
            raise QueueFullError(f"{MOST_WAITING} updates are waiting")
        # All that arrives during one commit shares the next, so a crowd costs few writes to the disk.
        self._gathered |= asked
        self._next_batch = self._next_batch or asyncio.create_task(self._store_gathered())
        await asyncio.shield(self._next_batch)

    def forget_idle_senders(self) -> None:
        self._throttle.forget_idle(now=time.monotonic())

    async def _store_gathered(self) -> None:
        async with self._storing:
            batch, self._gathered, self._next_batch = self._gathered, {}, None
            now = time.monotonic()
            try:
                await self._store(batch, now)
            except BaseException:
                self.failing = True
                self._metrics.updates.labels("postponed").inc(len(batch))
                for _, request in batch.values():
                    self._throttle.take_back(request.source, now=now)
                raise
            self.failing = False

    async def _store(self, batch: dict[int, _Asked], now: float) -> None:
        repeated = await self._inbox.seen(batch.keys())
        backlogs = await self._queue.backlogs({request.lane for _, request in batch.values()})
        groups = {request.group_id for _, request in batch.values() if request.group_id}
        group_backlogs = Counter(await self._queue.group_backlogs(groups))
        rows = []
        for update_id, (payload, request) in batch.items():
            if update_id in repeated:
                continue
            if request.group_id and group_backlogs[request.group_id] >= MOST_WAITING_PER_GROUP:
                continue
            backlog = backlogs.get(request.lane, 0)
            most = INLINE_PER_MINUTE if request.inline_id else PER_MINUTE
            verdict = (
                Verdict.HANDLE
                if request.is_admin
                else self._throttle.judge(request.source, backlog=backlog, now=now, most=most)
            )
            if verdict != Verdict.DROP:
                if request.group_id:
                    group_backlogs[request.group_id] += 1
                too_fast = verdict != Verdict.HANDLE
                rows.append(
                    InboxRow(
                        update_id,
                        payload,
                        time.time(),
                        too_fast,
                        lane=request.lane,
                        is_heavy=request.is_heavy,
                    )
                )
        row_ids = await self._inbox.add(rows) if rows else {}
        if len(rows) + len(self._gathered) > 1:
            self._dispatcher.give_way()
        stored = [row for row in rows if row.update_id in row_ids]
        self._queue.offer(Job(row_ids[new.update_id], new, batch[new.update_id][1]) for new in stored)
        self._metrics.updates.labels("stored").inc(len(stored))
        self._metrics.updates.labels("repeated").inc(len(repeated) + len(rows) - len(stored))
        self._metrics.updates.labels("too_fast").inc(len(batch) - len(repeated) - len(rows))
