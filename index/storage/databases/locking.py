"""One program at a time changes a library."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path

import filelock

from gigprint.index.errors import LibraryBusyError, StorageError


async def wait_for_turn(try_lock: Callable[[], Awaitable[bool]], place: object, wait_seconds: float) -> None:
    deadline = time.monotonic() + wait_seconds
    while not await try_lock():
        if time.monotonic() >= deadline:
            raise LibraryBusyError(
                f"Another gigprint is changing the library in {place}. Try again when it has finished."
            )
        await asyncio.sleep(0.1)


@asynccontextmanager
async def write_lock(data: Path, *, wait_seconds: float) -> AsyncIterator[None]:
    """The system frees this lock when its holder dies, so it cannot go stale."""
    lock = filelock.FileLock(data / "writer.lock", thread_local=False)

    async def try_lock() -> bool:
        try:
            lock.acquire(blocking=False)
        except filelock.Timeout:
            return False
        except OSError as error:
            raise StorageError(f"Cannot write to {data}: {error.strerror}.") from error
        return True

    await wait_for_turn(try_lock, data, wait_seconds)
    try:
        yield
    finally:
        lock.release()
