"""`gigprint plot` and `gigprint compare`, and where pictures go."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

import gigprint
from gigprint.commands.each_file import each_file, say_error
from gigprint.commands.printing import rounded, say, say_json
from gigprint.commands.running import JsonFlag, Status, run

OutputOption = Annotated[
    str | None,
    typer.Option(
        "--output", "-o", metavar="PICTURE", help="A .png, .svg or .pdf file. Default: named after the input."
    ),
]

_LONGEST_STEM_BYTES = 100


def output_names(files: list[str], kind: str, output: str | None, suffix: str = "png") -> dict[str, str]:
    """In the working folder, and never just `song.png`, which may be the cover art."""
    if output is not None:
        if len(files) > 1:
            raise typer.BadParameter("it takes one FILE only.", param_hint="--output")
        return {files[0]: output}
    names, taken = {}, Counter[str]()
    for file in dict.fromkeys(files):
        taken[key := _stem(file).casefold()] += 1
        names[file] = f"{_stem(file)}.{kind}{'' if taken[key] == 1 else f'-{taken[key]}'}.{suffix}"
    return names


def plot(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="Audio or video.")],
    output: OutputOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Draw a file's waveform, spectrogram and spectrum."""
    pictures = output_names(files, "plot", output)

    def show(file: str, _drawn: None) -> None:
        say_json({"file": file, "picture": pictures[file]}) if as_json else say(f"Wrote {pictures[file]}")

    run(each_file(files, lambda file: gigprint.plot(file, pictures[file]), show, as_json=as_json, at_once=1))


def compare(
    first: Annotated[str, typer.Argument(metavar="A", help="The file whose time the picture follows.")],
    second: Annotated[str, typer.Argument(metavar="B", help="The file to hold against it.")],
    output: OutputOption = None,
    draw: Annotated[bool, typer.Option("--plot/--no-plot", help="Draw the two, aligned.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Say whether two files are one recording or one song. Needs no library."""
    picture = (f"{_stem(first)}.vs.{_stem(second)}.png" if output is None else output) if draw else None

    async def work() -> Status:
        try:
            result = await gigprint.compare(first, second, picture=picture)
        except gigprint.AudioError as error:
            say_error(second if "second" in str(error).partition(":")[0] else first, error, as_json=as_json)
            return Status.SOME_FILES_FAILED
        if as_json:
            say_json(
                {
                    "file": first,
                    "other": second,
                    "verdict": result.verdict,
                    "shared": round(result.shared_seconds, 1),
                    "offset": rounded(result.offset_seconds, 2),
                    "semitones": result.semitones,
                    "tempo": rounded(result.tempo, 3),
                    "picture": picture,
                }
            )
        else:
            say(result.summary, "bold")
            if picture:
                say(f"Wrote {picture}")
        return Status.SUCCESS

    run(work())


def _stem(file: str) -> str:
    return Path(file).stem.encode(errors="ignore")[:_LONGEST_STEM_BYTES].decode(errors="ignore") or "sound"
