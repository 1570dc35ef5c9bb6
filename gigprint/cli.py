"""The `gigprint` command. Commands import what is slow only when they run."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from gigprint import __version__
from gigprint.commands import (
    backup,
    chords,
    demo,
    doctor,
    duplicates,
    genre,
    genre_model,
    identify,
    index,
    library_map,
    listen,
    move,
    pictures,
    restore,
    serve,
    setlist,
    similar,
)
from gigprint.commands.plain_help import PlainCommand

app = typer.Typer(
    help="Name a song from a few seconds of sound, even when it is played live.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(demo.demo)
app.command()(identify.identify)
app.command()(setlist.setlist)
app.command()(listen.listen)
app.command()(similar.similar)
app.command()(duplicates.duplicates)
app.command()(chords.chords)
app.command()(genre.genre)
app.command()(genre.features)
app.command("map")(library_map.draw_map)
app.command()(pictures.compare)
app.command()(pictures.plot)
app.command()(serve.serve)
app.command()(doctor.doctor)
app.command()(backup.backup)
app.command()(restore.restore)
app.command()(move.move_to_postgres)
app.add_typer(index.app, name="index")
app.add_typer(genre_model.app, name="genre-model")
for _group in (app, index.app, genre_model.app):
    for _command in _group.registered_commands:
        _command.cls = PlainCommand


def _print_version(asked: bool) -> None:
    if asked:
        print(f"gigprint {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    context: typer.Context,
    data: Annotated[
        str | None,
        typer.Option(metavar="DIR", help="The library's folder. Default: GIGPRINT_DATA, or your user data."),
    ] = None,
    _version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    if data == "":
        raise typer.BadParameter("the name is empty.", param_hint="--data")
    context.obj = data


def main() -> None:
    # Work is shared out by file, and BLAS threads on top of that only compete.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The collector would walk the loaded modules many times while they are imported, and again at the end.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe can hold any title. A legacy code page, as Windows picks for them, cannot.
            is_legacy = not stream.isatty() and not stream.encoding.lower().startswith("utf")
            stream.reconfigure(encoding="utf-8" if is_legacy else None, errors="replace")
    app(prog_name="gigprint")
