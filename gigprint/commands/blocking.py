"""For commands that work on the data folder's files themselves, with no library open."""

import os
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer

import gigprint


def data_folder(context: typer.Context) -> Path:
    given = context.obj or gigprint.default_data_folder()
    return Path(os.path.expanduser(given)).absolute()  # noqa: PTH111  # `Path` raises on ~nobody.


@contextmanager
def interruptible() -> Iterator[None]:
    """asyncio holds Ctrl-C back until the next `await`, and SIGTERM would leave large drafts behind."""
    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers = {number: signal.signal(number, signal.default_int_handler) for number in numbers}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
