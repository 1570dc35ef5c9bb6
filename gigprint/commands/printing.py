"""Write to the terminal. Tags and file names are shown as text: never markup, never escapes."""

import json
import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, TextIO

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from gigprint.core.clock import clock
from gigprint.index.results import Track

if TYPE_CHECKING:
    from gigprint.index.ingest import build

# Control characters, bytes that were not text, and marks that break a line or turn it around.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # Rich would exit with 1, which has another meaning here.


def plain(text: object, style: str = "") -> Text:
    return Text(_UNPRINTABLE.sub("\ufffd", str(text)), style=style)


def say(text: object = "", style: str = "") -> None:
    _Console(soft_wrap=True).print(plain(text, style))


def warn(text: object) -> None:
    try:
        _Console(stderr=True, soft_wrap=True).print(plain(text, "red"))
    except OSError:
        discard(sys.stderr)  # The exit status still tells.


def flush() -> None:
    if sys.stdout:  # None when the command was started with it closed.
        sys.stdout.flush()


def discard(stream: TextIO) -> None:
    """Give up on a stream, since Python's last flush would fail again and change the exit status."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say_json(fields: Mapping[str, object]) -> None:
    print(json.dumps(fields, allow_nan=False), flush=True)


def say_bytes(content: bytes) -> None:
    """A file's content, for redirecting. A terminal gets it as text that cannot steer it."""
    if sys.stdout.isatty():
        for line in content.decode("utf-8-sig", "replace").splitlines():
            say(line)
    else:
        sys.stdout.buffer.write(content)


def say_table(
    headings: Iterable[str], rows: Iterable[Iterable[object]], *, numbers: Iterable[str] = ()
) -> None:
    table = Table(box=None, header_style="dim")
    for heading in headings:
        table.add_column(heading, justify="right" if heading in numbers else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(plain, row))
    # A pipe has no width, and `grep` needs each row on one line.
    _Console(width=None if sys.stdout and sys.stdout.isatty() else 10_000).print(table)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def rounded(number: float | None, digits: int) -> float | None:
    return None if number is None else round(number, digits)


def track_fields(track: Track) -> dict[str, object]:
    return {
        "id": track.id,
        "path": str(track.path),
        "title": track.title,
        "artist": track.artist,
        "album": track.album,
        "start_in_file": rounded(track.start_seconds, 3),
        "link": track.link,
        "is_tune": track.is_tune,
    }


def place(track: Track) -> str:
    """Its file, and where in it the track begins if it holds several."""
    return f"{track.path}" + ("" if track.start_seconds is None else f" from {clock(track.start_seconds)}")


@contextmanager
def progress_bar(
    before: str = "Looking for music", during: str = "Listening", after: str = "Making hashprints"
) -> Iterator["build.Progress"]:
    console = Console(stderr=True)
    columns = (TextColumn("{task.description}"), BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(
        *columns,
        console=console,
        speed_estimate_period=3600,
        transient=True,
        redirect_stdout=False,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task(before, total=None)

        def show(done: int, total: int) -> None:
            bar.update(task, description=during if done < total else after, completed=done, total=total)

        yield show
