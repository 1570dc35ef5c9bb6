"""`gigprint genre` and `gigprint features`."""

import os
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Annotated

import typer

import gigprint
from gigprint.commands.each_file import each_file
from gigprint.commands.printing import say, say_bytes, say_json
from gigprint.commands.running import JsonFlag, Status, library_for, only_one_of, run
from gigprint.core.spreadsheet import csv_bytes
from gigprint.index.genres.results import GenreGuess

Files = Annotated[list[str], typer.Argument(metavar="FILE...", help="Audio or video.")]

_SHOWN = 3


def genre(
    context: typer.Context,
    files: Files,
    shipped: Annotated[bool, typer.Option("--shipped", help="Pass over a model of your own.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Guess the genre of each file. Needs no library."""

    def show(file: str, guess: GenreGuess) -> None:
        if as_json:
            genres = [{"name": g.name, "probability": round(g.probability, 4)} for g in guess.genres]
            say_json({"file": file, "music": guess.is_music, "likely": guess.likely, "genres": genres})
        elif guess.is_music:
            shares = ", ".join(f"{genre.name} {genre.probability:.0%}" for genre in guess.genres[:_SHOWN])
            say(f"{file}: {' or '.join(guess.likely)} ({shares})")
        else:
            say(f"{file}: no music was heard")

    async def work() -> Status:
        from gigprint.index.storage.schema import LIBRARY

        data = Path(os.path.expanduser(context.obj or gigprint.default_data_folder()))  # noqa: PTH111
        async with AsyncExitStack() as stack:
            if not shipped and (os.path.exists(data / LIBRARY.file_name) or gigprint.default_database_url()):  # noqa: PTH110
                library = await stack.enter_async_context(library_for(context))
                return await each_file(files, library.genres.guess, show, as_json=as_json)
            listener = await stack.enter_async_context(gigprint.Listener())
            return await each_file(files, listener.genre, show, as_json=as_json)

    run(work())


def features(
    files: Files,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print CSV, which is the default.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Export each file's MFCCs, chroma, spectral features and tempo."""
    only_one_of(csv=as_csv, json=as_json)
    rows: list[dict[str, object]] = []

    def show(file: str, values: dict[str, float]) -> None:
        row = {"file": file, **{name: float(f"{value:.6g}") for name, value in values.items()}}
        say_json(row) if as_json else rows.append(row)

    async def work() -> Status:
        async with gigprint.Listener() as listener:
            status = await each_file(files, listener.features, show, as_json=as_json)
        if rows:
            say_bytes(csv_bytes([rows[0], *(row.values() for row in rows)]))
        return status

    run(work())
