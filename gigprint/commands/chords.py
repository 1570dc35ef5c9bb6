"""`gigprint chords`."""

import os
from collections import defaultdict
from enum import StrEnum
from itertools import count
from typing import Annotated

import typer

import gigprint
from gigprint.commands.each_file import each_file
from gigprint.commands.pictures import output_names
from gigprint.commands.printing import say, say_json
from gigprint.commands.running import JsonFlag, Status, run
from gigprint.core.clock import clock
from gigprint.core.notation.chart import Bar, chart, rows
from gigprint.core.notation.guitar import HIGHEST_CAPO, fingerings
from gigprint.core.notation.harmony import Harmony, TimedChord
from gigprint.core.notation.spelling import parse_harte, symbol

_SHAPES_PER_LINE = 5


class Export(StrEnum):
    LAB = "lab"
    CHORDPRO = "cho"
    MIDI = "mid"
    TIMELINE = "png"


def chords(
    files: Annotated[list[str], typer.Argument(metavar="FILE...", help="A song, a passage or one strum.")],
    transpose: Annotated[int, typer.Option(metavar="N", min=-24, max=24, help="Move by N semitones.")] = 0,
    capo: Annotated[
        str, typer.Option(metavar="FRET", help="Show the shapes for a capo there. `auto` finds the easiest.")
    ] = "0",
    triads: Annotated[bool, typer.Option("--triads", help="Leave out the sevenths.")] = False,
    write: Annotated[
        list[Export] | None,
        typer.Option(help="Also write this format, named after each FILE. May be repeated."),
    ] = None,
    output: Annotated[
        list[str] | None,
        typer.Option("--output", "-o", metavar="NAME", help="Also write this .lab, .cho, .mid or .png file."),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Read each file's chords, key and tempo. Needs no library."""
    if capo != "auto" and capo not in map(str, range(HIGHEST_CAPO + 1)):
        raise typer.BadParameter(f"give a fret from 0 to {HIGHEST_CAPO}, or auto.", param_hint="--capo")
    targets: dict[str, list[str]] = defaultdict(list)
    wanted = [output_names(files, "chords", None, suffix) for suffix in dict.fromkeys(write or ())]
    taken = {name for names in wanted for name in names.values()}
    wanted = [{file: _beside_earlier(name, taken) for file, name in names.items()} for names in wanted]
    for names in wanted + [output_names(files, "chords", name) for name in output or ()]:
        for file, name in names.items():
            targets[file].append(name)

    def show(file: str, reading: tuple[Harmony, int]) -> None:
        (_print_json if as_json else _print_text)(file, *reading, targets[file])

    async def work() -> Status:
        from gigprint.index.chords.exporting import CHORD_SUFFIXES
        from gigprint.index.files.outputs import checked_output

        for name in output or ():
            if os.path.realpath(checked_output(name, CHORD_SUFFIXES)) in map(os.path.realpath, files):
                raise gigprint.OutputError(f"Cannot write {name}: it is the file to be read.")
        async with gigprint.Listener() as listener:

            async def ask(file: str) -> tuple[Harmony, int]:
                harmony = (await listener.chords(file)).transposed(transpose)
                harmony = harmony.simplified() if triads else harmony
                fret = harmony.easiest_capo if capo == "auto" else int(capo)
                title = await listener.name(file) if targets[file] else ""
                for name in targets[file]:
                    await gigprint.write_chords(harmony, name, title=title, capo=fret)
                return harmony, fret

            return await each_file(files, ask, show, as_json=as_json)

    run(work())


def _beside_earlier(name: str, taken: set[str]) -> str:
    """An earlier export may have been corrected by hand, so a new one gets a number."""
    if not os.path.lexists(name):
        return name
    stem, _, suffix = name.rpartition(".")
    numbered = (f"{stem}.{number}.{suffix}" for number in count(2))
    return next(other for other in numbered if other not in taken and not os.path.lexists(other))


def _print_json(file: str, harmony: Harmony, capo: int, written: list[str]) -> None:
    shapes = harmony.transposed(-capo).chords
    say_json(
        {
            "file": file,
            "key": harmony.key,
            "bpm": harmony.bpm,
            "tuning": harmony.tuning_cents,
            "capo": capo,
            "chords": [
                _chord_fields(chord, shape) for chord, shape in zip(harmony.chords, shapes, strict=True)
            ],
            "bars": harmony.bars,
            "written": written,
        }
    )


def _chord_fields(chord: TimedChord, shape: TimedChord) -> dict[str, object]:
    return {
        "start": chord.start_seconds,
        "end": chord.end_seconds,
        "label": chord.label,
        "confidence": chord.confidence,
        "notes": chord.notes,
        "runner_up": chord.runner_up,
        "shape": shape.label,
    }


def _print_text(file: str, harmony: Harmony, capo: int, written: list[str]) -> None:
    shapes = harmony.transposed(-capo)
    if (strum := harmony.strum) and not harmony.bpm:
        say(f"{file}: {strum.name} ({' '.join(strum.notes)}), {strum.confidence:.0%} sure", "bold")
        say(
            f"Runner-up: {symbol(strum.runner_up)}. {harmony.summary}" if strum.runner_up else harmony.summary
        )
    else:
        say(f"{file}: {harmony.summary}", "bold")
    if capo and harmony.played:
        say(f"Capo {capo}" + (f": these are the shapes of {shapes.key}." if shapes.key else ":"))
    if harmony.bpm or not strum:
        _print_bars(chart(shapes))
    grips = [f"{symbol(label)} {fingerings(parse_harte(label))[0]}" for label in shapes.seconds_by_label()]
    for start in range(0, len(grips), _SHAPES_PER_LINE):
        say(
            ("        " if start else "Guitar: ") + "   ".join(grips[start : start + _SHAPES_PER_LINE]), "dim"
        )
    if not capo and (easiest := harmony.easiest_capo):
        say(f"The shapes are easier with --capo {easiest}.", "dim")
    for name in written:
        say(f"Wrote {name}")
    say()


def _print_bars(bars: list[Bar]) -> None:
    def cell(bar: Bar) -> str:
        names = {beat: symbol(label) for beat, label in bar.changes}
        return " ".join(names.get(beat, ".") for beat in range(len(bar.beats)))

    table = list(rows(bars))
    widths = [
        max(map(len, map(cell, bars[column :: len(table[0])]))) for column in range(len(table and table[0]))
    ]
    for row in table:
        cells = (cell(bar).ljust(width) for bar, width in zip(row, widths, strict=False))
        say(f"{clock(row[0].start_seconds):>7} | {' | '.join(cells)} |")
