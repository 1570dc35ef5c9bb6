"""`gigprint identify`."""

from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.each_file import each_file
from gigprint.commands.pictures import OutputOption, output_names
from gigprint.commands.printing import say, say_json, say_table, track_fields
from gigprint.commands.running import JsonFlag, Status, with_library
from gigprint.core.clock import clock
from gigprint.index.results import Identification, Match, SearchBy

if TYPE_CHECKING:
    from gigprint.index.library import Library

_TIP = 'Hum the chorus for 10 to 15 seconds, on "da da da", somewhere quiet.'


def identify(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Audio or video, a second or longer.")
    ],
    artist: Annotated[str | None, typer.Option(metavar="NAME", help="Search only this artist.")] = None,
    exhaustive: Annotated[
        bool, typer.Option("--exhaustive", help="Scan every track, with no shortlist and no time budget.")
    ] = False,
    by: Annotated[
        SearchBy | None,
        typer.Option(case_sensitive=False, help="Without it, only a lone voice or whistle goes by melody."),
    ] = None,
    plot: Annotated[bool, typer.Option("--plot", help="Also draw why the best match won.")] = False,
    output: OutputOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Name the song in each file: played, hummed, sung or whistled."""
    pictures = output_names(files, "match", output) if plot or output is not None else {}

    def show(file: str, result: Identification) -> None:
        (_print_json if as_json else _print_text)(
            file, result, pictures.get(file) if result.matches else None
        )

    async def work(library: "Library") -> Status:
        async def ask(file: str) -> Identification:
            sound = await library.listen(file) if pictures else file
            result = await library.identify(sound, artist=artist, exhaustive=exhaustive, by=by)
            if pictures and result.matches:
                await library.plot_match(sound, result, pictures[file])
            return result

        return await each_file(files, ask, show, as_json=as_json)

    with_library(context, work)


def _print_json(file: str, result: Identification, picture: str | None) -> None:
    fields = {"file": file, "confident": result.confident, "complete": result.complete, "by": result.by}
    matches = [_match_fields(match) for match in result.matches]
    say_json(fields | {"matches": matches} | ({"picture": picture} if picture else {}))


def _match_fields(match: Match) -> dict[str, object]:
    return track_fields(match.track) | {
        "score": round(match.score, 4),
        "offset": round(match.offset_seconds, 2),
        "semitones": match.semitones,
        "tempo": round(match.tempo, 3),
        "by": match.by,
        "copies": [str(copy.path) for copy in match.copies],
    }


def _print_text(file: str, result: Identification, picture: str | None) -> None:
    if not result.matches:
        say(f"{file}: not sure. It holds no tune to search by.", "bold yellow")
        say(f"{_TIP}\n")
        return
    if result.confident:
        say(f"{file}: {(best := result.matches[0].track).name}", "bold green")
        if best.album:
            say(f"Album: {best.album}")
        if best.link:
            say(f"Link: {best.link}")
    else:
        say(f"{file}: not sure. These are only guesses:", "bold yellow")
    rows = [
        (
            f"{m.score:.2f}",
            clock(m.offset_seconds),
            f"{m.semitones:+g}" if m.semitones else 0,
            f"{m.tempo:.0%}",
            m.track.name + (f" (and {len(m.copies)} more of it)" if m.copies else ""),
        )
        for m in result.matches
    ]
    numbers = ("score", "at", "semitones", "tempo")
    say_table([*numbers, "track"], rows, numbers=numbers)
    if result.by == SearchBy.MELODY:
        say("Matched by melody." if result.confident else f"Searched by melody. {_TIP}")
    if not result.complete:
        say("Not every track was searched: time ran out, which --exhaustive avoids, or a build is under way.")
    if picture:
        say(f"Wrote {picture}")
    say()
