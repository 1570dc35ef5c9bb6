"""`gigprint map`."""

from typing import TYPE_CHECKING, Annotated

import typer

from gigprint.commands.printing import progress_bar, say, say_json
from gigprint.commands.running import JsonFlag, with_library
from gigprint.index.results import Projection

if TYPE_CHECKING:
    from gigprint.index.library import Library


def draw_map(
    context: typer.Context,
    output: Annotated[
        str, typer.Option("--output", "-o", metavar="FILE", help="A .png, .svg, .pdf or .html file.")
    ] = "library.map.png",
    method: Annotated[
        Projection, typer.Option(case_sensitive=False, help="How to flatten it.")
    ] = Projection.TSNE,
    as_json: JsonFlag = False,
) -> None:
    """Draw the library in two dimensions, coloured by genre."""

    async def work(library: "Library") -> None:
        with progress_bar("Laying out"):
            await library.draw_map(output, projection=method)
        say_json({"picture": output}) if as_json else say(f"Wrote {output}")

    with_library(context, work)
