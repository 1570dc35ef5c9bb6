"""Share work among the processor's cores without blocking the event loop."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import ParamSpec, TypeVar

_Parameters = ParamSpec("_Parameters")
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Threads:
    """One thread per core, for NumPy and the compiled kernels, which release the GIL."""

    def __init__(self) -> None:
        self._executor = ThreadPoolExecutor(usable_cores(), thread_name_prefix="gigprint")

    async def run(
        self, function: Callable[_Parameters, _Result], *args: _Parameters.args, **kwargs: _Parameters.kwargs
    ) -> _Result:
        return await asyncio.wrap_future(self._executor.submit(partial(function, *args, **kwargs)))

    def close(self) -> None:
        self._executor.shutdown(wait=False, cancel_futures=True)


async def for_each(
    items: Iterable[_Item], work: Callable[[_Item], Awaitable[object]], *, at_once: int
) -> None:
    """Run `work` on every item. The first error stops the rest, and is raised as itself."""
    remaining = iter(items)

    async def take_turns() -> None:
        for item in remaining:
            await work(item)

    try:
        async with asyncio.TaskGroup() as group:
            for _ in range(at_once):
                group.create_task(take_turns())
    except ExceptionGroup as errors:
        first = errors.exceptions[0]
        raise first from first.__cause__
