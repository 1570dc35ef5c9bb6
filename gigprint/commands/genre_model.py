"""`gigprint genre-model`: teach it your own genres."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.each_file import say_error
from gigprint.commands.printing import counted, progress_bar, say, say_json, say_table, warn
from gigprint.commands.running import JsonFlag, Status, not_empty, with_library
from gigprint.index.genres.results import LEAST_GROUPS, LEAST_TRACKS, MOST_GENRES, Contest, Training

if TYPE_CHECKING:
    from gigprint.index.library import Library

app = typer.Typer(help="Teach it your own genres.", no_args_is_help=True)

SourceArgument = Annotated[
    str,
    typer.Argument(
        metavar="SOURCE",
        callback=not_empty,
        help='A folder per genre, a CSV file, or "library" for its tags.',
    ),
]


@app.command()
def train(context: typer.Context, source: SourceArgument, as_json: JsonFlag = False) -> None:
    """Learn genres. The bot and the command line then use them."""

    async def work(library: "Library") -> Status:
        with progress_bar(after="Learning") as progress:
            training = await library.genres.train(_path(source), progress=progress)
        status = _report_left_out(training, as_json=as_json)
        if as_json:
            say_json({name: value for name, value in vars(training).items() if name != "failed"})
        else:
            say_table(["genre", "tracks"], training.examples.items(), numbers=["tracks"])
            held_out = counted(training.groups, "artist")
            say(f"Cross-validated over {held_out}, {training.accuracy:.0%} are right. It is now in use.")
        return status

    with_library(context, work)


@app.command()
def reset(context: typer.Context, as_json: JsonFlag = False) -> None:
    """Return to the shipped model."""

    async def work(library: "Library") -> None:
        changed = await library.genres.reset()
        text = f"The shipped model is in use {'again' if changed else 'already'}."
        say_json({"changed": changed}) if as_json else say(text)

    with_library(context, work)


@app.command()
def compare(
    context: typer.Context,
    source: SourceArgument,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="PICTURE", help="A .png, .svg or .pdf file.")
    ] = "genres.compare.png",
    as_json: JsonFlag = False,
) -> None:
    """Cross-validate eight classifiers on the same ten folds."""

    async def work(library: "Library") -> Status:
        with progress_bar(after="Cross-validating") as progress:
            contest = await library.genres.compare(_path(source), picture=output, progress=progress)
        status = _report_left_out(contest, as_json=as_json)
        if as_json:
            say_json(
                {
                    "classifiers": [asdict(s) for s in contest.scores],
                    "examples": contest.examples,
                    "picture": output,
                }
            )
        else:
            columns = ["accuracy", "precision", "recall", "F1", "seconds"]
            rows = [
                (
                    s.name,
                    *(f"{share:.3f}" for share in (s.accuracy, s.precision, s.recall, s.f1)),
                    f"{s.seconds:.1f}",
                )
                for s in contest.scores
            ]
            say_table(["classifier", *columns], rows, numbers=columns)
            say(f"Wrote {output}")
        return status

    with_library(context, work)


def _path(source: str) -> str | None:
    return None if source in ("library", "tags") else source


def _report_left_out(result: Training | Contest, *, as_json: bool) -> Status:
    for failure in result.failed:
        say_error(str(failure.path), failure.error, as_json=as_json)
    if result.too_few:
        names = ", ".join(f"{name} ({count})" for name, count in result.too_few.items())
        rule = f"{LEAST_TRACKS} tracks by {LEAST_GROUPS} artists, and to be among the {MOST_GENRES} commonest"
        warn(f"Left out: {names}. A genre needs {rule}.")
    return Status.SOME_FILES_FAILED if result.failed else Status.SUCCESS
