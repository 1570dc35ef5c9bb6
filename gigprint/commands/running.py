"""Run a command against the library, and turn its outcome into an exit status."""

import asyncio
import sys
import traceback
from collections.abc import Awaitable, Callable, Coroutine
from enum import IntEnum
from typing import TYPE_CHECKING, Annotated, NoReturn

import typer

import gigprint
from gigprint.commands.printing import discard, flush, warn
from gigprint.settings import default_code_page

if TYPE_CHECKING:
    from gigprint.index.library import Library

JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON Lines.")]


def not_empty(names: str | list[str]) -> str | list[str]:
    """An argument's callback. An unset shell variable must not mean the working folder."""
    if "" in ([names] if isinstance(names, str) else names):
        raise typer.BadParameter("the name is empty.")
    return names


def only_one_of(**flags: bool) -> None:
    if sum(flags.values()) > 1:
        raise typer.BadParameter(f"give only one of {' and '.join(f'--{flag}' for flag in flags)}.")


def as_id(target: str) -> int | str:
    return int(target) if target.isascii() and target.isdigit() and len(target) < 20 else target


class Status(IntEnum):
    SUCCESS = 0
    SOME_FILES_FAILED = 1
    FATAL = 2
    INTERRUPTED = 130
    BROKEN_PIPE = 141


def run(work: Coroutine[None, None, Status | None], *, on_interrupt: str = "Stopped.") -> NoReturn:
    try:
        status = asyncio.run(work) or Status.SUCCESS
        flush()
    except gigprint.GigprintError as error:
        warn(f"Error: {error}")
        status = Status.FATAL
    except KeyboardInterrupt:
        warn(on_interrupt)
        status = Status.INTERRUPTED
    except BrokenPipeError:
        discard(sys.stdout)  # The reader, such as `head`, has had enough.
        status = Status.BROKEN_PIPE
    except OSError as error:
        warn(f"Error: {error}")
        try:
            flush()
        except OSError:
            discard(sys.stdout)
        status = Status.FATAL
    except Exception:
        # Python's own status for a crash is 1, which here promises that the rest was handled.
        traceback.print_exc()
        status = Status.FATAL
    raise typer.Exit(status)


def library_for(context: typer.Context) -> "Library":
    data = context.obj or gigprint.default_data_folder()
    return gigprint.Library(data, database_url=gigprint.default_database_url(), code_page=default_code_page())


def with_library(
    context: typer.Context,
    work: Callable[["Library"], Awaitable[Status | None]],
    *,
    on_interrupt: str = "Stopped.",
) -> NoReturn:
    async def opened() -> Status | None:
        async with library_for(context) as library:
            return await work(library)

    run(opened(), on_interrupt=on_interrupt)
