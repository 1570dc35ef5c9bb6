"""Check the data folder and its two databases."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path

from gigprint.bot.store.schema import BOT
from gigprint.checks import contents
from gigprint.checks.finding import Finding
from gigprint.database_files import is_blank, reading, verify
from gigprint.index.errors import NewerLibraryError
from gigprint.index.storage.databases.base import DamagedError, Format
from gigprint.index.storage.schema import LIBRARY

LEAST_FREE_BYTES = 100_000_000

_OWN = "Run gigprint as the folder's owner, or hand the folder over with chown -R."
_RESTORE = "Run gigprint restore FILE --force, or move the file away"


def check(data: Path) -> Iterator[Finding]:
    yield folder(data)
    yield from _database(data, LIBRARY, contents.NO_LIBRARY, contents.library, f"{_RESTORE} and build again.")
    yield from _database(
        data, BOT, contents.NO_HISTORY, contents.history, f"{_RESTORE} and lose the users' history."
    )


def folder(data: Path) -> Finding:
    try:
        names = [path.name for path in data.iterdir()]
        free = shutil.disk_usage(data).free
    except FileNotFoundError:
        fix = "Name the right one with GIGPRINT_DATA, or make it with: gigprint index build FOLDER"
        return Finding("data", "fault", f"{data} does not exist.", fix)
    except OSError as error:
        fix = _OWN if isinstance(error, PermissionError) else "Name a folder with GIGPRINT_DATA or --data."
        return Finding("data", "fault", f"{data}: {error.strerror}.", fix)
    ours = (LIBRARY.file_name, BOT.file_name, "bot.lock", "writer.lock", "cache", "uploads")
    for path in (data, *(data / name for name in sorted(names) if name.startswith(ours))):
        if not os.access(path, os.R_OK | os.W_OK) and os.path.lexists(path):
            return Finding("data", "fault", f"{path} cannot be written.", _OWN)
    if free < LEAST_FREE_BYTES:
        fix = f"Free at least {LEAST_FREE_BYTES / 1e6:,.0f} MB on that disk."
        return Finding("data", "fault", f"{data} has {free / 1e6:,.0f} MB free.", fix)
    return Finding("data", "ok", f"{data} is writable, with {free / 1e9:,.1f} GB free.")


def _database(
    data: Path,
    kind: Format,
    absent: Finding,
    look_into: Callable[[contents.Rows], list[Finding]],
    repair: str,
) -> list[Finding]:
    path, name = data / kind.file_name, absent.check
    try:
        if not path.exists():
            return [absent]
        with reading(path) as database:
            if is_blank(database):
                return [absent]
            if verify(database, kind):
                return look_into(database.execute)
        return [Finding(name, "ok", f"{path.name} is from an older release. The next start upgrades it.")]
    except NewerLibraryError as error:
        return [Finding(name, "fault", str(error), "Upgrade gigprint.")]
    except DamagedError as error:
        return [Finding(name, "fault", f"{path} is damaged: {error}.", repair)]
    except (OSError, sqlite3.Error) as error:
        fix = "Check its permissions and the free space, and end any other program that holds it."
        return [Finding(name, "fault", f"{path} cannot be opened: {error}.", fix)]
