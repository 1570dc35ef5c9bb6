"""Check the data folder and its two databases."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Iterator
from pathlib import Path

from bot.store.schema import BOT
from core.envelopes import Envelopes
from core.similarity.profile import RECIPE
from core.spectrogram import Spectrogram
from gigprint.checks.finding import Finding
from gigprint.database_files import count, is_blank, reading, verify
from index import arrays_file
from index.database import DamagedError, Format
from index.errors import NewerLibraryError
from index.schema import LIBRARY

LEAST_FREE_BYTES = 100_000_000

_BUILD = "Add your music with: gigprint index build FOLDER"
_OWN = "Run gigprint as the folder's owner, or hand the folder over with chown -R."
_RESTORE = "Run gigprint restore FILE --force, or move the file away"
_NO_LIBRARY = Finding("index", "fault", "The library is empty.", _BUILD)
_NO_HISTORY = Finding("history", "ok", "The bot makes its database when it first starts.")


def check(data: Path) -> Iterator[Finding]:
    yield _folder(data)
    yield from _database(data, LIBRARY, _NO_LIBRARY, _library, f"{_RESTORE} and build again.")
    yield from _database(data, BOT, _NO_HISTORY, _history, f"{_RESTORE} and lose the users' history.")


def _folder(data: Path) -> Finding:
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
    look_into: Callable[[sqlite3.Connection], list[Finding]],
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
                return look_into(database)
        return [Finding(name, "ok", f"{path.name} is from an older release. The next start upgrades it.")]
    except NewerLibraryError as error:
        return [Finding(name, "fault", str(error), "Upgrade gigprint.")]
    except DamagedError as error:
        return [Finding(name, "fault", f"{path} is damaged: {error}.", repair)]
    except (OSError, sqlite3.Error) as error:
        fix = "Check its permissions and the free space, and end any other program that holds it."
        return [Finding(name, "fault", f"{path} cannot be opened: {error}.", fix)]


def _library(database: sqlite3.Connection) -> list[Finding]:
    if not count(database, "state"):
        raise DamagedError("its state is missing")
    if not (tracks := count(database, "tracks")):
        return [_NO_LIBRARY]
    # SQLite checks its own structure, but not the bytes that it holds.
    for track_id, levels in database.execute(
        "SELECT id, levels FROM tracks LEFT JOIN spectrograms ON track_id = id"
    ):
        _parse(Spectrogram.from_bytes, levels, f"track {track_id}")
    for track_id, levels in database.execute("SELECT track_id, levels FROM envelopes"):
        _parse(Envelopes.from_bytes, levels, f"track {track_id}")
    profiles = database.execute("SELECT track_id, statistics FROM profiles WHERE recipe = ?", (RECIPE,))
    for track_id, statistics in profiles:
        _parse(arrays_file.load_profile, statistics, f"track {track_id}")
    for track_id, vector in database.execute("SELECT track_id, vector FROM embeddings"):
        _parse(arrays_file.load_embedding, vector, f"track {track_id}")
    for name, load in (
        ("filters", arrays_file.load_encoder),
        ("covariances", arrays_file.load_covariances),
        ("genres", arrays_file.load_genre_model),
    ):
        for (arrays,) in database.execute("SELECT arrays FROM models WHERE name = ?", (name,)):
            _parse(load, arrays, f"the {name}")
    folders = [os.fsdecode(path) for (path,) in database.execute("SELECT path FROM folders ORDER BY 1")]
    return [Finding("index", "ok", f"The library is intact. Tracks: {tracks:,}."), _music(folders)]


def _parse(load: Callable[[bytes], object], stored: bytes, what: str) -> None:
    try:
        load(stored)
    except Exception as error:  # A damaged archive fails in a dozen ways.
        raise DamagedError(f"{what} cannot be read") from error


def _music(folders: list[str]) -> Finding:
    if lost := [folder for folder in folders if not _has_files(folder)]:
        detail = f"Missing, forbidden or empty: {', '.join(lost)}. Searches work, but /reindex does not."
        fix = "Mount it, or if the music has moved, run gigprint index build on its new place."
        return Finding("folders", "warning", detail, fix)
    return Finding("folders", "ok", f"Music folders within reach: {len(folders)}.")


def _has_files(folder: str) -> bool:
    try:
        return any(Path(folder).iterdir())
    except OSError:
        return False


def _history(database: sqlite3.Connection) -> list[Finding]:
    answers, waiting = count(database, "answers"), count(database, "inbox WHERE payload IS NOT NULL")
    detail = f"The bot's database is intact. Answers: {answers:,}. Updates in its inbox: {waiting:,}."
    return [Finding("history", "ok", detail)]
