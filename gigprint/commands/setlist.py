"""`gigprint setlist`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.each_file import each_file
from gigprint.commands.printing import progress_bar, rounded, say, say_bytes, say_json, track_fields, warn
from gigprint.commands.running import JsonFlag, Status, only_one_of, with_library
from gigprint.index.setlists.results import SetList, Song

if TYPE_CHECKING:
    from gigprint.index.library import Library

_NO_TRACK = dict.fromkeys(("id", "path", "title", "artist", "album", "start_in_file", "link"))


def setlist(
    context: typer.Context,
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Recordings of whole concerts.")],
    artist: Annotated[str | None, typer.Option(metavar="NAME", help="Search only this artist.")] = None,
    as_cue: Annotated[bool, typer.Option("--cue", help="Print a cue sheet, for one FILE.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """List the songs in a long recording, as chapters for a video's description."""
    only_one_of(cue=as_cue, json=as_json)
    if as_cue and len(files) > 1:
        raise typer.BadParameter("it takes one FILE only.", param_hint="--cue")

    def show(file: str, found: SetList) -> None:
        if as_json:
            say_json(
                {"file": file, "complete": found.complete, "songs": [_fields(song) for song in found.songs]}
            )
            return
        if not found.songs:
            warn(f"{file}: no music was heard.")
        elif as_cue:
            say_bytes(os.fsencode(found.as_cue(Path(file).name)))
        else:
            for line in (f"{file}:\n{found.as_text()}\n" if len(files) > 1 else found.as_text()).split("\n")[
                :-1
            ]:
                say(line)
        if not found.complete and not all(song.track for song in found.songs):
            warn("There was no time to scan every track at every moment. --artist narrows the search.")

    async def work(library: "Library") -> Status:
        async def ask(file: str) -> SetList:
            with progress_bar("Decoding", "Listening", "Deciding") as progress:
                return await library.setlist(file, artist=artist, progress=progress)

        # One file fills every core, and the next one's progress bar must not run into this one's answer.
        return max([await each_file([file], ask, show, as_json=as_json) for file in files])

    with_library(context, work)


def _fields(song: Song) -> dict[str, object]:
    times = {
        "start": round(song.start_seconds, 1),
        "end": round(song.end_seconds, 1),
        "known": bool(song.track),
    }
    played = {"semitones": song.semitones, "tempo": rounded(song.tempo, 3)}
    return {**times, **(track_fields(song.track) if song.track else _NO_TRACK), **played}
