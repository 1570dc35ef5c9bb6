"""Hand stored updates to their handler, a few at a time, and see each through to its end."""

import asyncio
import logging
import time
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import partial
from typing import Protocol

from telegram.error import Forbidden

from gigprint.bot.api.client import may_pass, pauses
from gigprint.bot.api.rate_limit import on_waiting_for_chat
from gigprint.bot.metrics import Metrics
from gigprint.bot.receiving.fair_queue import FairQueue
from gigprint.bot.receiving.job import Job
from gigprint.bot.store.inbox import Inbox
from gigprint.index.errors import StorageError, UnreachableError
from gigprint.index.threads import usable_cores

logger = logging.getLogger(__name__)

MOST_CRASHES = 3
# Of each kind. Two set lists may take minutes, and leave the group a place for its voice notes.
MOST_JOBS_PER_GROUP = 3

_MOST_LIGHT_JOBS = 32
_GIVE_UP_SECONDS = 24 * 3600
_GIVE_WAY_SECONDS = 0.1
_MOST_GIVE_WAY_SECONDS = 0.5


class Handler(Protocol):
    async def handle(self, job: Job) -> None: ...

    async def apologise(self, job: Job) -> None: ...


class Dispatcher:
    def __init__(self, inbox: Inbox, handler: Handler, metrics: Metrics) -> None:
        self._inbox = inbox
        self._handler = handler
        self._metrics = metrics
        # Enough that downloads and replies, which only wait, never leave a core idle.
        self._most_jobs = {True: 4 * usable_cores() + 4, False: _MOST_LIGHT_JOBS}  # By `is_heavy`.
        self._turns: FairQueue[Job] = FairQueue()
        self._running: dict[Job, asyncio.Task[None]] = {}
        self._placeless: set[Job] = set()  # Running, but only waiting until their chat may have a message.
        self._postponed: dict[Job, Iterator[float]] = {}
        self._unrecorded: set[int] = set()  # Answered, but the inbox could not be told yet.
        self._stopping = False
        self._giving_way: asyncio.TimerHandle | None = None
        self._giving_way_since = 0.0
        self.may_take_more = asyncio.Event()

    @property
    def waiting(self) -> int:
        return len(self._turns)

    def backlog(self, lane: str) -> int:
        return self._turns.backlog(lane)

    def group_backlog(self, group_id: int) -> int:
        return sum(job.request.group_id == group_id for job in self._turns)

    def room(self) -> dict[bool, int]:
        """How many more heavy jobs, and how many light ones, could start at once."""
        return self._room_beside(self._wanting_places())

    def full_groups(self) -> set[tuple[bool, int]]:
        """The groups that could start no more jobs of a kind, each after that kind's `is_heavy`."""
        return _full_groups(self._wanting_places())

    def in_hand(self) -> set[int]:
        return {job.id for job in self._turns} | self._unrecorded

    async def finish(self, row_id: int) -> None:
        self._unrecorded.add(row_id)
        with suppress(StorageError):
            await self.record_finished()

    def put(self, job: Job) -> None:
        self._turns.put(job.request.lane, job)
        self._start_what_fits()

    def give_way(self) -> None:
        """Start nothing for a moment: updates are arriving in a burst, and acknowledgements come first."""
        loop = asyncio.get_running_loop()
        if self._giving_way:
            self._giving_way.cancel()
        else:
            self._giving_way_since = loop.time()
        until = min(loop.time() + _GIVE_WAY_SECONDS, self._giving_way_since + _MOST_GIVE_WAY_SECONDS)
        self._giving_way = loop.call_at(until, self._go_on)

    def _go_on(self) -> None:
        self._giving_way = None
        self._start_what_fits()

    async def record_finished(self) -> None:
        if finished := set(self._unrecorded):
            await self._inbox.finish(finished)
            self._unrecorded -= finished

    async def stop(self, *, grace_seconds: float) -> None:
        """Let the jobs in hand finish for a while. All the others stay in the inbox, unblamed."""
        self._stopping = True
        if self._running:
            logger.info("Stopping. Updates in hand: %d.", len(self._running))
            await asyncio.wait(self._running.values(), timeout=grace_seconds)
        cut_short = dict(self._running)
        for task in cut_short.values():
            task.cancel()
        await asyncio.gather(*cut_short.values(), return_exceptions=True)
        with suppress(StorageError):
            await self.record_finished()
            await self._inbox.hand_back()

    def _start_what_fits(self) -> None:
        while not (self._stopping or self._giving_way) and (job := self._next_job()):
            self._running[job] = asyncio.create_task(self._run(job))

    def _next_job(self) -> Job | None:
        working = self._running.keys() - self._placeless
        room, full_groups = self._room_beside(working), _full_groups(working)
        # Suspects go one at a time, so that the next crash blames only the guilty one again.
        suspect_running = any(_is_suspect(job) for job in working)

        def may_start(job: Job) -> bool:
            heavy = job.request.is_heavy
            has_place = room[heavy] > 0 and (heavy, job.request.group_id) not in full_groups
            return has_place and not (suspect_running and _is_suspect(job))

        job = self._turns.take(may_start)
        if job and (group_id := job.request.group_id):  # A group has one turn, however many members ask.
            self._turns.send_back(lambda other: other.request.group_id == group_id)
        return job

    def _wanting_places(self) -> list[Job]:
        return [job for job in self._turns if job not in self._postponed and job not in self._placeless]

    def _free_place(self, job: Job) -> None:
        if job in self._running and job not in self._placeless:
            self._placeless.add(job)
            self.may_take_more.set()
            self._start_what_fits()

    def _room_beside(self, jobs: Collection[Job]) -> dict[bool, int]:
        return {
            heavy: most - sum(job.request.is_heavy == heavy for job in jobs)
            for heavy, most in self._most_jobs.items()
        }

    async def _run(self, job: Job) -> None:
        on_waiting_for_chat.set(partial(self._free_place, job))
        if await self._is_over_after_trying(job):
            self._postponed.pop(job, None)
            self._turns.finish(job.request.lane)
        else:
            with suppress(StorageError):
                await self._inbox.put_down(job.id)
            pause = next(self._postponed.setdefault(job, pauses()))
            asyncio.get_running_loop().call_later(pause, self._try_again, job)
        del self._running[job]
        self._placeless.discard(job)
        self.may_take_more.set()
        self._start_what_fits()

    def _try_again(self, job: Job) -> None:
        self._turns.put_back(job.request.lane)
        self._start_what_fits()

    async def _is_over_after_trying(self, job: Job) -> bool:
        try:
            if not await self._begin(job):
                return True
            await self._answer_or_apologise(job)
        except Exception as error:
            later = _may_pass(error) and time.time() - job.row.received_at < _GIVE_UP_SECONDS
            then = "postponed" if later else "dropped"
            logger.warning("Update %d is %s: %s", job.row.update_id, then, error)
            self._metrics.failures.labels(then).inc()
            if later:
                return False
        await self.finish(job.id)
        return True

    async def _begin(self, job: Job) -> bool:
        try:
            return job.id not in self._unrecorded and await self._inbox.begin(job.id)
        except UnreachableError:
            raise
        except StorageError:
            return True  # A full disk may stop the bookkeeping, but not the answer.

    async def _answer_or_apologise(self, job: Job) -> None:
        if job.row.crashes >= MOST_CRASHES:
            logger.error("Update %d is set aside: the bot died on it every time.", job.row.update_id)
            self._metrics.failures.labels("set_aside").inc()
        else:
            try:
                return await self._handler.handle(job)
            except Exception as error:
                if _may_pass(error) or isinstance(error, Forbidden):
                    raise
                logger.exception("Update %d failed.", job.row.update_id)
                self._metrics.failures.labels("apologised").inc()
        await self._handler.apologise(job)


def _full_groups(jobs: Collection[Job]) -> set[tuple[bool, int]]:
    counts = Counter((job.request.is_heavy, job.request.group_id) for job in jobs if job.request.group_id)
    return {kind_and_group for kind_and_group, count in counts.items() if count >= MOST_JOBS_PER_GROUP}


def _may_pass(error: Exception) -> bool:
    return may_pass(error) or isinstance(error, UnreachableError)


def _is_suspect(job: Job) -> bool:
    # A build that was cut off may run for hours, and must not keep the others waiting.
    return job.row.crashes > 0 and not job.request.changes_library
