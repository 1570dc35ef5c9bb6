"""Read all that the two databases hold, on either back end."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from gigprint.checks.finding import Finding
from gigprint.core.dsp.envelopes import Envelopes
from gigprint.core.dsp.spectrogram import Spectrogram
from gigprint.core.features.statistics import RECIPE
from gigprint.index import npz
from gigprint.index.storage.databases.base import DamagedError

Rows = Callable[[str], Iterable[Any]]
"""Runs a query."""

NO_LIBRARY = Finding(
    "index", "fault", "The library is empty.", "Add your music with: gigprint index build FOLDER"
)
NO_HISTORY = Finding("history", "ok", "The bot makes its database when it first starts.")


def library(rows: Rows) -> list[Finding]:
    if not _count(rows, "state"):
        raise DamagedError("its state is missing")
    if not (tracks := _count(rows, "tracks")):
        return [NO_LIBRARY]
    # A database checks its own structure, but not the bytes that it holds.
    for track_id, notes in rows("SELECT track_id, notes FROM tunes"):
        _parse(npz.load_notes, notes, f"track {track_id}")
    recordings = (
        "FROM tracks LEFT JOIN spectrograms ON track_id = id WHERE id NOT IN (SELECT track_id FROM tunes)"
    )
    for track_id, levels in rows(f"SELECT id, levels {recordings}"):
        _parse(Spectrogram.from_bytes, levels, f"track {track_id}")
    for track_id, levels in rows("SELECT track_id, levels FROM envelopes"):
        _parse(Envelopes.from_bytes, levels, f"track {track_id}")
    profiles = rows(f"SELECT track_id, statistics FROM profiles WHERE recipe = {RECIPE}")
    for track_id, statistics in profiles:
        _parse(npz.load_profile, statistics, f"track {track_id}")
    for track_id, vector in rows("SELECT track_id, vector FROM embeddings"):
        _parse(npz.load_embedding, vector, f"track {track_id}")
    for name, load in (
        ("filters", npz.load_encoder),
        ("genres", npz.load_genre_model),
    ):
        for (arrays,) in rows(f"SELECT arrays FROM models WHERE name = '{name}'"):
            _parse(load, arrays, f"the {name}")
    folders = [os.fsdecode(path) for (path,) in rows("SELECT path FROM folders ORDER BY 1")]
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


def history(rows: Rows) -> list[Finding]:
    answers, waiting = _count(rows, "answers"), _count(rows, "inbox WHERE payload IS NOT NULL")
    detail = f"The bot's database is intact. Answers: {answers:,}. Updates in its inbox: {waiting:,}."
    return [Finding("history", "ok", detail)]


def _count(rows: Rows, table: str) -> int:
    [(count,)] = rows(f"SELECT count(*) FROM {table}")
    return int(count)
