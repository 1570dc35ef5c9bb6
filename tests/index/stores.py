"""Look into a data folder from outside, and arrange for things to go wrong."""

import asyncio
import os
import sqlite3
import time
from contextlib import closing
from pathlib import Path

import gigprint
from tests.postgres import current_url, execute

DATABASE = "library.sqlite3"
PATIENCE_SECONDS = 120
UNDO_FORMATS_5_AND_6 = (
    "DROP TABLE tunes",
    *(f"ALTER TABLE state ADD COLUMN {name}" for name in ("generation", "fitted_seconds", "changed_seconds")),
)


def library_in(data, **options):
    return gigprint.Library(data, database_url=current_url(), **options)


def sql(data, statement, *parameters):
    if url := current_url():
        return execute(url, statement, *parameters)
    with closing(sqlite3.connect(data / DATABASE, timeout=PATIENCE_SECONDS)) as connection, connection:
        return connection.execute(statement, parameters).fetchall()


def stored_names(data):
    """Also while another program is still creating the database."""
    has_tracks = "SELECT 1 FROM sqlite_master WHERE name = 'tracks'"
    if not (current_url() or ((data / DATABASE).exists() and sql(data, has_tracks))):
        return []
    return sorted(Path(os.fsdecode(path)).name for (path,) in sql(data, "SELECT path FROM tracks"))


def outcomes(report):
    """A report's lists that are not empty, as file names."""
    return {
        outcome: [getattr(item, "path", item).name for item in items]
        for outcome, items in vars(report).items()
        if items
    }


def assert_consistent(data):
    """The database is whole, and so is each track."""
    assert current_url() or sql(data, "PRAGMA integrity_check") == [("ok",)]
    assert sql(data, "SELECT id FROM tracks ORDER BY 1") == sql(
        data, "SELECT track_id FROM spectrograms ORDER BY 1"
    )
    assert sql(data, "SELECT id FROM tracks ORDER BY 1") == sql(
        data, "SELECT track_id FROM profiles ORDER BY 1"
    )


async def until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        await asyncio.sleep(0.02)


async def best_title(library, note, **options):
    return (await library.identify(note, **options)).matches[0].track.title


def has_ended(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] == "Z"
    except (FileNotFoundError, ProcessLookupError):
        return True


_SABOTAGE = """
import os, sys, time

def on_event(event, arguments):
    name = os.path.basename(str(arguments[0])) if event == "open" else ""
    if name.startswith("z-crash"):
        os.kill(os.getpid(), 9)
    if name.startswith("z-hang"):
        sign = os.path.join(os.path.dirname(__file__), f"{os.getpid()}.hung")
        open(sign, "w").close()
        while os.path.exists(sign):
            time.sleep(0.02)

def get_tags(*arguments, file_obj, **options):
    on_event("open", [os.path.basename(str(getattr(file_obj, "name", ""))).removeprefix("tags-")])
    return real_get(*arguments, file_obj=file_obj, **options)

if "gigprint.index.decoders.worker" in sys.orig_argv:
    from tinytag import TinyTag

    real_get, TinyTag.get = TinyTag.get, get_tags
    sys.addaudithook(on_event)
"""


class Sabotage:
    """Real decoder processes die on files named `z-crash*`, and hang on `z-hang*` until released.

    With `tags-` before those names, it is the tag parser that does.
    """

    def __init__(self, folder, monkeypatch):
        self._folder = folder
        folder.mkdir()
        (folder / "sitecustomize.py").write_text(_SABOTAGE)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)

    def hung(self):
        return [int(sign.stem) for sign in self._folder.glob("*.hung")]

    def end(self):
        (self._folder / "sitecustomize.py").write_text("")
        for sign in self._folder.glob("*.hung"):
            sign.unlink()
