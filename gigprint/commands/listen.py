"""`gigprint listen`."""

import re
from contextlib import aclosing
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.each_file import say_error
from gigprint.commands.printing import rounded, say, say_json, track_fields, warn
from gigprint.commands.running import JsonFlag, Status, not_empty, with_library
from gigprint.core.clock import clock
from gigprint.core.errors import AudioError
from gigprint.index.results import Microphone
from gigprint.index.setlists.results import Recognition

if TYPE_CHECKING:
    from gigprint.index.library import Library


def listen(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(
            metavar="[SOURCE]",
            help="A stream's URL, a named pipe or a file. Standard input if left out.",
            callback=not_empty,
            show_default=False,
        ),
    ] = "-",
    microphone: Annotated[
        bool,
        typer.Option("--microphone", "--mic", help="Listen to a microphone. SOURCE may name the device."),
    ] = False,
    artist: Annotated[str | None, typer.Option(metavar="NAME", help="Search only this artist.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Follow a live source, and print each song once as it is recognised."""
    device = Microphone() if source == "-" else Microphone(source)
    name = f"microphone {device.device}" if microphone else re.sub(r"(?<=://)[^/]*@", "", source, count=1)

    def on_drop(error: AudioError, pause_seconds: float) -> None:
        warn(f"{name}: {error}. Reconnecting in {pause_seconds:g} s.")

    async def work(library: "Library") -> Status:
        songs = library.follow(device if microphone else source, artist=artist, on_drop=on_drop)
        try:
            async with aclosing(songs):
                async for song in songs:
                    if as_json:
                        say_json({"file": name, **_fields(song)})
                    else:
                        say(f"{clock(max(0, song.start_seconds))} {song.track.name}")
        except AudioError as error:
            say_error(name, error, as_json=as_json)
            return Status.SOME_FILES_FAILED
        return Status.SUCCESS

    with_library(context, work)


def _fields(song: Recognition) -> dict[str, object]:
    return {
        "time": datetime.now().astimezone().isoformat(timespec="seconds"),
        "start": round(song.start_seconds, 1),
        "at": round(song.at_seconds, 1),
        **track_fields(song.track),
        "score": round(song.score, 3),
        "semitones": song.semitones,
        "tempo": rounded(song.tempo, 3),
    }
