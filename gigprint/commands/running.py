"""Run a command against the library, and turn its outcome into an exit status."""

import asyncio
import os
import sys
import traceback
from collections.abc import Awaitable, Callable, Coroutine
from enum import IntEnum
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

import gigprint
from gigprint.commands.printing import warn

if TYPE_CHECKING:
    from index.library import Library

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON Lines.")]


class Status(IntEnum):
    SUCCESS = 0
    SOME_FILES_FAILED = 1
    FATAL = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def run(work: Coroutine[None, None, Status | None], *, on_interrupt: str = "Stopped.") -> NoReturn:
    try:
        status = asyncio.run(work) or Status.SUCCESS
        sys.stdout.flush()
    except gigprint.GigprintError as error:
        warn(f"Error: {error}")
        status = Status.FATAL
    except KeyboardInterrupt:
        warn(on_interrupt)
        status = Status.INTERRUPTED
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python's last flush would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        status = Status.BROKEN_PIPE
    except Exception:
        # Python's own status for a crash is 1, which here promises that the rest was handled.
        traceback.print_exc()
        status = Status.FATAL
    raise typer.Exit(status)


def with_library(
    context: typer.Context,
    work: Callable[["Library"], Awaitable[Status | None]],
    *,
    on_interrupt: str = "Stopped.",
) -> NoReturn:
    async def opened() -> Status | None:
        async with gigprint.Library(context.obj or gigprint.default_data_folder()) as library:
            return await work(library)

    run(opened(), on_interrupt=on_interrupt)
