"""How stored updates reach the dispatcher: all of them at once, or as this replica has room."""

import asyncio
import logging
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from typing import Protocol

from gigprint.bot.api.requests import Request
from gigprint.bot.api.updates import Update, read_update
from gigprint.bot.receiving.dispatcher import Dispatcher
from gigprint.bot.receiving.job import Job
from gigprint.bot.store import leases
from gigprint.bot.store.inbox import IN_GROUP, Inbox, InboxRow
from gigprint.index.errors import StorageError

logger = logging.getLogger(__name__)

_LOOK_SECONDS = 0.25
_RENEWALS_PER_LEASE = 5

ReadRequest = Callable[[Update], Request | None]


class Queue(Protocol):
    @property
    def waiting(self) -> int: ...

    @property
    def is_in_touch(self) -> bool:
        """Whether the database has answered lately."""

    async def backlogs(self, lanes: Collection[str]) -> dict[str, int]: ...

    async def group_backlogs(self, groups: Collection[int]) -> dict[int, int]: ...

    def offer(self, jobs: Iterable[Job]) -> None:
        """They have just been stored."""

    async def resume(self) -> None:
        """Before the first `offer`."""

    async def keep_feeding(self) -> None: ...


class OwnQueue:
    """For the only bot on an inbox."""

    is_in_touch = True

    def __init__(self, inbox: Inbox, dispatcher: Dispatcher, read_request: ReadRequest) -> None:
        self._inbox = inbox
        self._dispatcher = dispatcher
        self._read_request = read_request

    @property
    def waiting(self) -> int:
        return self._dispatcher.waiting

    async def backlogs(self, lanes: Collection[str]) -> dict[str, int]:
        return {lane: self._dispatcher.backlog(lane) for lane in lanes}

    async def group_backlogs(self, groups: Collection[int]) -> dict[int, int]:
        return {group: self._dispatcher.group_backlog(group) for group in groups}

    def offer(self, jobs: Iterable[Job]) -> None:
        for job in jobs:
            self._dispatcher.put(job)

    async def resume(self) -> None:
        if rows := await self._inbox.recover():
            await _dispatch(rows, self._read_request, self._dispatcher)
            logger.info("Unanswered updates from the last run: %d.", len(rows))

    async def keep_feeding(self) -> None:
        """All that it has is with the dispatcher already."""


class SharedQueue:
    """For one of several replicas, which holds a lease on each update that it works on."""

    def __init__(self, inbox: leases.LeasedInbox, dispatcher: Dispatcher, read_request: ReadRequest) -> None:
        self._inbox = inbox
        self._dispatcher = dispatcher
        self._read_request = read_request
        self._renewed_at = 0.0
        self.waiting = 0

    @property
    def is_in_touch(self) -> bool:
        return time.monotonic() - self._renewed_at < leases.LEASE_SECONDS

    async def backlogs(self, lanes: Collection[str]) -> dict[str, int]:
        return await self._inbox.backlogs(lanes)

    async def group_backlogs(self, groups: Collection[int]) -> dict[int, int]:
        return await self._inbox.group_backlogs(groups)

    def offer(self, jobs: Iterable[Job]) -> None:
        self._dispatcher.may_take_more.set()

    async def resume(self) -> None:
        """What an earlier run held comes free when its leases end."""
        self._renewed_at = time.monotonic()

    async def keep_feeding(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(self._keep_claiming())
            tasks.create_task(self._keep_leases())

    async def _keep_claiming(self) -> None:
        while True:
            self._dispatcher.may_take_more.clear()
            with suppress(StorageError):
                room, full_groups = self._dispatcher.room(), self._dispatcher.full_groups()
                rows, self.waiting = await self._inbox.claim(room, full_groups)
                await _dispatch(rows, self._read_request, self._dispatcher)
                if any(IN_GROUP in row.lane for row in rows.values()):
                    continue  # One claim takes only one update of a group.
            with suppress(TimeoutError):
                async with asyncio.timeout(_LOOK_SECONDS):
                    await self._dispatcher.may_take_more.wait()

    async def _keep_leases(self) -> None:
        in_touch_since, is_lost = time.monotonic(), False
        while True:
            try:
                await self._dispatcher.record_finished()
                await self._inbox.renew(self._dispatcher.in_hand())
                if is_lost or time.monotonic() - self._renewed_at > leases.LEASE_SECONDS / 2:
                    in_touch_since = time.monotonic()
                if is_lost:
                    logger.info("The database is back.")
                    is_lost = False
                self._renewed_at = time.monotonic()
                # After an outage every lease has run out, and the living need time to renew theirs.
                is_settled = time.monotonic() - in_touch_since > leases.LEASE_SECONDS
                if is_settled and (freed := await self._inbox.free_abandoned()):
                    logger.warning("Updates left by a replica that has stopped: %d.", freed)
            except StorageError as error:
                if not is_lost:
                    logger.warning("Waiting for the database. %s", error)
                is_lost = True
            await asyncio.sleep(leases.LEASE_SECONDS / _RENEWALS_PER_LEASE)


async def _dispatch(rows: dict[int, InboxRow], read_request: ReadRequest, dispatcher: Dispatcher) -> None:
    for row_id, row in rows.items():
        if (update := read_update(row.payload)) and (request := read_request(update)):
            dispatcher.put(Job(row_id, row, request))
        else:
            await dispatcher.finish(row_id)
