"""`gigprint index`: build the library and look into it."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import gigprint
from gigprint.commands.printing import (
    counted,
    place,
    progress_bar,
    say,
    say_json,
    say_table,
    track_fields,
    warn,
)
from gigprint.commands.running import JsonFlag, Status, as_id, not_empty, with_library
from gigprint.core.clock import clock
from gigprint.index.errors import EmptyLibraryError, NotFoundError
from gigprint.index.files.paths import tracks_named
from gigprint.index.files.walk import location
from gigprint.index.results import Report, Track

if TYPE_CHECKING:
    from gigprint.index.library import Library

app = typer.Typer(help="Build the library and look into it.", no_args_is_help=True)

_RESUME = "Stopped. What was indexed is kept: run the same command to go on."
_OUTCOMES = ("added", "updated", "moved", "unchanged", "missing", "pruned", "excluded")
_MOST_IGNORED_SHOWN = 10


@app.command()
def build(
    context: typer.Context,
    folder: Annotated[
        str, typer.Argument(metavar="FOLDER", callback=not_empty, help="Your music, with its subfolders.")
    ],
    prune: Annotated[bool, typer.Option("--prune", help="Also remove tracks whose files are gone.")] = False,
    as_json: JsonFlag = False,
) -> None:
    """Index a folder. Run it again to take in what has changed."""

    async def work(library: "Library") -> Status:
        with progress_bar() as progress:
            report = await library.build(folder, prune=prune, progress=progress)
        return await _summarise(report, library, given=[], as_json=as_json, pruning=prune)

    with_library(context, work, on_interrupt=_RESUME)


@app.command()
def add(
    context: typer.Context,
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", callback=not_empty, help="Files, or folders of them.")
    ],
    if_new: Annotated[
        bool, typer.Option("--if-new", help="Leave out recordings that the library has.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Index single files, or folders without looking for missing files."""

    async def work(library: "Library") -> Status:
        with progress_bar() as progress:
            report = await library.add(*files, if_new=if_new, progress=progress)
        return await _summarise(report, library, given=files, as_json=as_json)

    with_library(context, work, on_interrupt=_RESUME)


@app.command()
def remove(
    context: typer.Context,
    targets: Annotated[
        list[str], typer.Argument(metavar="TRACK...", help="Files, folders, or ids from `index list`.")
    ],
    as_json: JsonFlag = False,
) -> None:
    """Take tracks out of the library. No file is deleted."""

    async def work(library: "Library") -> Status:
        tracks = await library.tracks()
        named, unknown = {}, {}
        for target in targets:
            try:
                named[target] = _tracks_named(target, tracks)
            except NotFoundError as error:
                unknown[target] = str(error)
        ids = [track.id for found in named.values() for track in found]
        removed = await library.remove(*ids) if ids else []
        if as_json:
            for target in targets:
                if target in unknown:
                    say_json({"file": target, "error": unknown[target]})
                else:
                    say_json({"file": target, "removed": [track_fields(track) for track in named[target]]})
        else:
            for track in removed:
                say(f"Removed {track.name} ({place(track)})")
            for message in unknown.values():
                warn(message)
        return Status.SOME_FILES_FAILED if unknown else Status.SUCCESS

    with_library(context, work)


@app.command("list")
def list_tracks(
    context: typer.Context,
    words: Annotated[
        list[str] | None, typer.Argument(metavar="[WORDS]...", help="Search titles and artists.")
    ] = None,
    artist: Annotated[str | None, typer.Option(metavar="NAME", help="Only this artist.")] = None,
    genre: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this genre, by tag or by ear.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """List the tracks."""

    async def work(library: "Library") -> None:
        tracks = await library.tracks(artist=artist, genre=genre, search=" ".join(words) if words else None)
        genres = {
            t: names[0] if names else ""
            for t, names in zip(tracks, await library.genres.of(*tracks), strict=True)
        }
        if as_json:
            for track in tracks:
                guessed = {"genre": genres[track], "genre_guessed": genres[track] != track.genre}
                say_json(track_fields(track) | {"seconds": round(track.seconds, 1)} | guessed)
        elif tracks:
            rows = [
                (
                    t.id,
                    t.artist,
                    t.title,
                    t.album,
                    genres[t] + "?" * (genres[t] != t.genre),
                    clock(t.seconds),
                    place(t),
                )
                for t in tracks
            ]
            say_table(
                ["id", "artist", "title", "album", "genre", "length", "file"], rows, numbers=["id", "length"]
            )
        elif words:
            say(f'No track matches "{" ".join(words)}".')
        elif genre is not None and (known := await library.genres.counts()):
            say(f'No track is "{genre}". The library has: {", ".join(known)}')
        else:
            say("No track has a genre yet." if (await library.info()).tracks else EmptyLibraryError())

    with_library(context, work)


@app.command()
def info(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Show the library's size and where it is kept."""

    async def work(library: "Library") -> None:
        facts = await library.info()
        if as_json:
            paths = {"data": str(facts.data), "folders": [str(folder) for folder in facts.folders]}
            say_json(
                vars(facts)
                | paths
                | {"seconds": round(facts.seconds, 1), "building": facts.building and vars(facts.building)}
            )
            return
        say(f"Data:     {facts.data} ({facts.size_bytes / 1e6:,.1f} MB)")
        if gigprint.default_database_url():
            say(f"Database: {facts.database}")
        if building := facts.building:
            left = "" if building.seconds_left is None else f", about {clock(building.seconds_left)} left"
            say(f"Building: {building.done:,} of {counted(building.total, 'file')}{left}")
        if not facts.tracks:
            say(EmptyLibraryError())
            return
        say(f"Tracks:   {facts.tracks:,}, by {counted(facts.artists, 'named artist')}")
        say(f"Length:   {clock(facts.seconds)}")
        say(f"Filters:  {facts.generation or 'none'}")
        for folder in facts.folders:
            say(f"Folder:   {folder}")

    with_library(context, work)


@app.command()
def refit(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Fit the hashprint filters to this library's own music. Needs no audio."""

    async def work(library: "Library") -> None:
        with progress_bar() as progress:
            progress(0, 0)
            await library.refit()
        facts = await library.info()
        if as_json:
            say_json({"tracks": facts.tracks, "generation": facts.generation})
        else:
            say(f"Refitted the filters and recoded {counted(facts.tracks, 'track')}.")

    with_library(context, work)


def _tracks_named(target: str, tracks: list[Track]) -> list[Track]:
    # A number is always an id, so that 1999 cannot empty the folder ./1999 by surprise.
    return tracks_named(as_id(target), tracks)


async def _summarise(
    report: Report, library: "Library", *, given: list[str], as_json: bool, pruning: bool = False
) -> Status:
    if as_json:
        lines: dict[Path, dict[str, str]] = {
            path: {"status": outcome} for outcome in _OUTCOMES for path in getattr(report, outcome)
        }
        lines |= {f.path: {"error": str(f.error), "fault": f.error.fault} for f in report.failed}
        lines |= {s.path: {"status": "skipped", "copy_of": str(s.copy_of)} for s in report.skipped}
        for notice in report.ignored:
            lines.setdefault(notice.path, {"status": "ignored"})["reason"] = notice.reason
        for notice in report.warnings:
            line = lines.setdefault(notice.path, {"status": "warning"})
            line["warning"] = "; ".join(filter(None, (line.get("warning"), notice.reason)))
        spelt = [(file, location(Path(file))) for file in given]
        found = sorted(lines.keys() - {path for _, path in spelt})
        for file, path in [*spelt, *((str(path), path) for path in found)]:
            if path in lines:
                say_json({"file": file, **lines[path]})
    else:
        for failure in report.failed:
            warn(f"{failure.path}: error: {failure.error}")
        for skipped in report.skipped:
            say(f"{skipped.path}: skipped, a copy of {skipped.copy_of}")
        for notice in report.ignored[:_MOST_IGNORED_SHOWN]:
            say(f"{notice.path}: ignored, {notice.reason}")
        if more := report.ignored[_MOST_IGNORED_SHOWN:]:
            say(f"{len(more):,} more were ignored. --json lists them all.")
        for notice in report.warnings:
            warn(f"{notice.path}: warning: {notice.reason}")
        counts = [
            f"{len(files):,} {name}"
            for name in (*_OUTCOMES, "skipped", "ignored", "failed")
            if (files := getattr(report, name))
        ]
        total = counted((await library.info()).tracks, "track")
        say(f"{', '.join(counts) or 'Nothing to add'}. The library has {total}.")
        if report.excluded:
            say("The tracks of excluded files have left the library. No file was deleted.")
        if report.missing and not pruning:
            say("Tracks whose files are missing stay searchable. --prune removes them.")
    return Status.SOME_FILES_FAILED if report.failed else Status.SUCCESS
