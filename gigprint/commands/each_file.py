"""Ask the same about several files, and print the answers in the order given."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from typing import TypeVar

from gigprint.commands.printing import say_json, warn
from gigprint.commands.running import Status
from gigprint.core.errors import AudioError
from gigprint.index.threads import usable_cores

_Answer = TypeVar("_Answer")


async def each_file(
    files: Sequence[str],
    ask: Callable[[str], Awaitable[_Answer]],
    show: Callable[[str, _Answer], None],
    *,
    as_json: bool,
    at_once: int | None = None,
) -> Status:
    """By default a few files ahead are in work, to keep every core busy."""

    async def answer(file: str) -> _Answer | AudioError:
        try:
            return await ask(file)
        except AudioError as error:
            return error

    status = Status.SUCCESS
    coming = (asyncio.create_task(answer(file)) for file in files)
    ahead = deque(task for _, task in zip(range(at_once or 2 * usable_cores()), coming, strict=False))
    try:
        for file in files:
            result = await ahead.popleft()
            if following := next(coming, None):
                ahead.append(following)
            if isinstance(result, AudioError):
                status = Status.SOME_FILES_FAILED
                say_error(file, result, as_json=as_json)
            else:
                show(file, result)
    finally:
        for task in ahead:
            task.cancel()
        await asyncio.gather(*ahead, return_exceptions=True)
    return status


def say_error(file: str, error: AudioError, *, as_json: bool) -> None:
    if as_json:
        say_json({"file": file, "error": str(error), "fault": error.fault})
    else:
        warn(f"{file}: error: {error}")
