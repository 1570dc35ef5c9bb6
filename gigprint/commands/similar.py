"""`gigprint similar`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.each_file import each_file
from gigprint.commands.printing import counted, say, say_json, say_table, track_fields, warn
from gigprint.commands.running import JsonFlag, Status, as_id, with_library
from gigprint.core.errors import AudioError, Fault
from gigprint.core.similarity.aspects import Aspect
from gigprint.index.errors import NotFoundError
from gigprint.index.files.outputs import checked_output, write_output
from gigprint.index.results import MOST_NEIGHBOURS, Neighbour, Track

if TYPE_CHECKING:
    from gigprint.index.library import Library


def similar(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Tracks of the library, their ids, or any clips.")
    ],
    top: Annotated[int, typer.Option(min=1, max=MOST_NEIGHBOURS, metavar="N", help="How many to list.")] = 10,
    by: Annotated[Aspect | None, typer.Option(case_sensitive=False, help="Compare one aspect only.")] = None,
    m3u: Annotated[
        str | None, typer.Option("--m3u", metavar="PLAYLIST", help="Also write a playlist.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the tracks that sound most like each file."""

    async def work(library: "Library") -> Status:
        playlist = None if m3u is None else checked_output(m3u, (".m3u", ".m3u8"))
        listed: dict[Track, None] = {}

        async def ask(file: str) -> list[Neighbour]:
            try:
                return await library.similar(file if Path(file).is_file() else as_id(file), top=top, by=by)
            except NotFoundError as error:  # It concerns this one argument.
                raise AudioError(Fault.UNREADABLE, str(error)) from error

        def show(file: str, neighbours: list[Neighbour]) -> None:
            listed.update(dict.fromkeys(neighbour.track for neighbour in neighbours))
            (_print_json if as_json else _print_text)(file, neighbours)

        status = await each_file(files, ask, show, as_json=as_json)
        if playlist and listed:
            write_output(playlist, b"#EXTM3U\n" + b"".join(map(_playlist_entry, listed)))
            if gone := sum(not os.path.exists(track.path) for track in listed):  # noqa: PTH110
                warn(f"The playlist names {counted(gone, 'file')} that cannot be found just now.")
            if not as_json:
                say(f"Wrote {counted(len(listed), 'track')} to {playlist}")
        return status

    with_library(context, work)


def _print_json(file: str, neighbours: list[Neighbour]) -> None:
    matches = [
        track_fields(n.track) | {"score": round(n.score, 4), "why": " and ".join(n.traits)}
        for n in neighbours
    ]
    say_json({"file": file, "matches": matches})


def _print_text(file: str, neighbours: list[Neighbour]) -> None:
    say(f"Like {file}:" if neighbours else f"{file}: the library has no other track to compare.", "bold")
    if neighbours:
        rows = [(f"{n.score:.2f}", n.track.name, " and ".join(n.traits)) for n in neighbours]
        say_table(["score", "track", "both have"], rows, numbers=["score"])
    say()


def _playlist_entry(track: Track) -> bytes:
    # A line break in a name would begin another entry, and players trim spaces and expect UTF-8.
    path = os.fspath(track.path)
    is_plain = path.isprintable() and path == path.strip()
    lines = [f"#EXTINF:{round(track.seconds)},{track.name}"]
    if (start := track.start_seconds) is not None:  # A player that lacks these options plays the whole file.
        lines += [f"#EXTVLCOPT:start-time={start:.3f}", f"#EXTVLCOPT:stop-time={start + track.seconds:.3f}"]
    return "\n".join([*lines, path if is_plain else track.path.as_uri(), ""]).encode()
