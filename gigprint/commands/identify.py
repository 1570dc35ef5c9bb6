"""`gigprint identify`."""

import asyncio
from collections import deque
from typing import TYPE_CHECKING, Annotated

import typer

from core.clock import clock
from core.errors import AudioError
from gigprint.commands.printing import say, say_json, say_table, track_fields, warn
from gigprint.commands.running import JsonFlag, Status, with_library
from index.cores import usable_cores
from index.results import Identification, Match

if TYPE_CHECKING:
    from index.library import Library


def identify(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="Audio or video, a second or longer.")
    ],
    artist: Annotated[str | None, typer.Option(metavar="NAME", help="Search only this artist.")] = None,
    exhaustive: Annotated[
        bool, typer.Option("--exhaustive", help="Scan every track, with no shortlist and no time budget.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Name the song in each file."""

    async def work(library: "Library") -> Status:
        async def answer(file: str) -> Identification | AudioError:
            try:
                return await library.identify(file, artist=artist, exhaustive=exhaustive)
            except AudioError as error:
                return error

        status = Status.SUCCESS
        # A few files ahead keep every core busy, while answers still come in the order given.
        coming = (asyncio.create_task(answer(file)) for file in files)
        ahead = deque(task for _, task in zip(range(2 * usable_cores()), coming, strict=False))
        try:
            for file in files:
                result = await ahead.popleft()
                if following := next(coming, None):
                    ahead.append(following)
                (_print_json if as_json else _print_text)(file, result)
                if isinstance(result, AudioError):
                    status = Status.SOME_FILES_FAILED
        finally:
            for task in ahead:
                task.cancel()
            await asyncio.gather(*ahead, return_exceptions=True)
        return status

    with_library(context, work)


def _print_json(file: str, result: Identification | AudioError) -> None:
    if isinstance(result, AudioError):
        say_json({"file": file, "error": str(result), "fault": result.fault})
    else:
        matches = [_match_fields(match) for match in result.matches]
        say_json(
            {"file": file, "confident": result.confident, "complete": result.complete, "matches": matches}
        )


def _match_fields(match: Match) -> dict[str, object]:
    return track_fields(match.track) | {
        "score": round(match.score, 4),
        "offset": round(match.offset_seconds, 2),
        "semitones": match.semitones,
        "tempo": round(match.tempo, 3),
    }


def _print_text(file: str, result: Identification | AudioError) -> None:
    if isinstance(result, AudioError):
        warn(f"{file}: error: {result}")
        return
    if result.confident:
        say(f"{file}: {result.matches[0].track.name}", "bold green")
    else:
        say(f"{file}: not sure. These are only guesses:", "bold yellow")
    rows = [
        (
            f"{m.score:.2f}",
            clock(m.offset_seconds),
            f"{m.semitones:+g}" if m.semitones else 0,
            f"{m.tempo:.0%}",
            m.track.name,
        )
        for m in result.matches
    ]
    numbers = ("score", "at", "semitones", "tempo")
    say_table([*numbers, "track"], rows, numbers=numbers)
    if not result.complete:
        say("Time ran out before every track was scanned. --exhaustive scans them all.")
    say()
