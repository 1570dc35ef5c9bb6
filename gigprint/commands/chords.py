"""`gigprint chords`."""

import os
import re
from collections import defaultdict
from contextlib import AsyncExitStack
from dataclasses import dataclass
from enum import StrEnum
from itertools import count
from typing import TYPE_CHECKING, Annotated

import typer

import gigprint
from gigprint.commands.each_file import each_file
from gigprint.commands.pictures import output_names
from gigprint.commands.printing import say, say_json, track_fields
from gigprint.commands.running import JsonFlag, Status, library_for, run
from gigprint.core.clock import clock
from gigprint.core.errors import AudioError, Fault
from gigprint.core.notation.chart import BARS_PER_ROW, Bar, chart
from gigprint.core.notation.guitar import HIGHEST_CAPO, fingerings
from gigprint.core.notation.harmony import Harmony, TimedChord
from gigprint.core.notation.spelling import parse_harte, symbol
from gigprint.index.results import Track

if TYPE_CHECKING:
    from gigprint.index.library import Library

_SHAPES_PER_LINE = 5
_MOST_NAMED = 8
_SUFFIX = re.compile(r"\.[A-Za-z0-9]{2,4}$")


class Export(StrEnum):
    LAB = "lab"
    CHORDPRO = "cho"
    MIDI = "mid"
    TIMELINE = "png"


class Instrument(StrEnum):
    GUITAR = "guitar"
    PIANO = "piano"
    UKULELE = "ukulele"


@dataclass(frozen=True)
class _Reading:
    harmony: Harmony
    capo: int
    track: Track | None


def chords(
    context: typer.Context,
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...", help="A song, a passage or one strum. Or a track's title, id or path."
        ),
    ],
    transpose: Annotated[int, typer.Option(metavar="N", min=-24, max=24, help="Move by N semitones.")] = 0,
    capo: Annotated[
        str, typer.Option(metavar="FRET", help="Show the shapes for a capo there. `auto` finds the easiest.")
    ] = "0",
    triads: Annotated[
        bool, typer.Option("--triads", help="Leave out sevenths, sixths and bass notes.")
    ] = False,
    write: Annotated[
        list[Export] | None,
        typer.Option(help="Also write this format, named after each FILE. May be repeated."),
    ] = None,
    output: Annotated[
        list[str] | None,
        typer.Option("--output", "-o", metavar="NAME", help="Also write this .lab, .cho, .mid or .png file."),
    ] = None,
    charts: Annotated[
        list[str] | None,
        typer.Option("--chart", metavar="NAME", help="Also write the bot's chart to this .png or .pdf file."),
    ] = None,
    instrument: Annotated[Instrument, typer.Option(help="Whose diagrams the chart has.")] = Instrument.GUITAR,
    as_json: JsonFlag = False,
) -> None:
    """Read each file's chords, key and tempo. A file needs no library."""
    if capo != "auto" and capo not in map(str, range(HIGHEST_CAPO + 1)):
        raise typer.BadParameter(f"give a fret from 0 to {HIGHEST_CAPO}, or auto.", param_hint="--capo")
    targets: dict[str, list[str]] = defaultdict(list)
    wanted = [output_names(files, "chords", None, suffix) for suffix in dict.fromkeys(write or ())]
    taken = {name for names in wanted for name in names.values()}
    wanted = [{file: _beside_earlier(name, taken) for file, name in names.items()} for names in wanted]
    for names in wanted + [output_names(files, "chords", name) for name in output or ()]:
        for file, name in names.items():
            targets[file].append(name)

    if charts and len(files) > 1:
        raise typer.BadParameter("it takes one FILE only.", param_hint="--chart")

    def show(file: str, reading: _Reading) -> None:
        (_print_json if as_json else _print_text)(file, reading, targets[file] + (charts or []))

    async def work() -> Status:
        from gigprint.index.chords.exporting import CHART_SUFFIXES, CHORD_SUFFIXES
        from gigprint.index.files.outputs import checked_output

        for names, suffixes in ((output, CHORD_SUFFIXES), (charts, CHART_SUFFIXES)):
            for name in names or ():
                if os.path.realpath(checked_output(name, suffixes)) in map(os.path.realpath, files):
                    raise gigprint.OutputError(f"Cannot write {name}: it is the file to be read.")
        async with gigprint.Listener() as listener, AsyncExitStack() as stack:
            library = None if all(map(os.path.lexists, files)) else await _existing_library(context, stack)

            async def ask(file: str) -> _Reading:
                track = await _track(library, file) if library and not os.path.lexists(file) else None
                heard = await (library.chords(track) if library and track else listener.chords(file))
                harmony = heard.transposed(transpose).simplified() if triads else heard.transposed(transpose)
                fret = harmony.easiest_capo if capo == "auto" else int(capo)
                if targets[file] or charts:
                    artist, title = (track.artist, track.title) if track else await listener.name(file)
                    for name in targets[file]:
                        whole_name = " - ".join(filter(None, (artist, title)))
                        await gigprint.write_chords(harmony, name, title=whole_name, capo=fret)
                    for name in charts or ():
                        await gigprint.write_chart(
                            harmony, name, title=title, artist=artist, capo=fret, instrument=instrument
                        )
                return _Reading(harmony, fret, track)

            return await each_file(files, ask, show, as_json=as_json)

    run(work())


async def _existing_library(context: typer.Context, stack: AsyncExitStack) -> "Library | None":
    """A mistyped file name must not leave an empty library behind."""
    from gigprint.index.storage.schema import LIBRARY

    library = library_for(context)
    if gigprint.default_database_url() or (library.data / LIBRARY.file_name).exists():
        return await stack.enter_async_context(library)
    return None


async def _track(library: "Library", typed: str) -> Track | None:
    """What looks like the name of a file is never taken for a title."""
    from gigprint.index.search.titles import tracks_named, tracks_titled

    tracks = await library.tracks()
    found = [
        track for track in tracks if typed == str(track.id) or os.path.realpath(typed) == str(track.path)
    ]
    if not found and not _SUFFIX.search(typed):
        found = tracks_titled(typed, tracks) or tracks_named(typed, tracks)
    if len({track.name for track in found}) > 1:
        listed = "; ".join(f"{track.id} for {track.name}" for track in found[:_MOST_NAMED])
        raise AudioError(Fault.UNREADABLE, f"{len(found)} tracks fit. Give an id, such as {listed}.")
    return found[0] if found else None


def _beside_earlier(name: str, taken: set[str]) -> str:
    """An earlier export may have been corrected by hand, so a new one gets a number."""
    if not os.path.lexists(name):
        return name
    stem, _, suffix = name.rpartition(".")
    numbered = (f"{stem}.{number}.{suffix}" for number in count(2))
    return next(other for other in numbered if other not in taken and not os.path.lexists(other))


def _print_json(file: str, reading: _Reading, written: list[str]) -> None:
    from gigprint.core.notation.layout import sections_of

    harmony, capo = reading.harmony, reading.capo
    shapes, bars = harmony.transposed(-capo).chords, chart(harmony)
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
            "sections": [
                {
                    "name": section.name,
                    "start": bars[section.bars.start].start_seconds,
                    "bars": len(section.bars),
                }
                for section in sections_of(harmony)
                if section.name
            ],
            "key_changes": [
                {"start": change.start_seconds, "key": change.key} for change in harmony.key_changes
            ],
            "track": reading.track and track_fields(reading.track),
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


def _print_text(file: str, reading: _Reading, written: list[str]) -> None:
    harmony, capo, file = reading.harmony, reading.capo, reading.track.name if reading.track else file
    shapes = harmony.transposed(-capo)
    if (strum := harmony.strum) and not harmony.bpm:
        say(f"{file}: {strum.name} ({' '.join(strum.notes)}), {strum.confidence:.0%} sure", "bold")
        say(
            f"Runner-up: {symbol(strum.runner_up)}. {harmony.summary}" if strum.runner_up else harmony.summary
        )
    else:
        say(f"{file}: {harmony.summary}", "bold")
    if harmony.retuning and not strum:
        say(f"{harmony.retuning}.")
    if capo and harmony.played:
        say(f"Capo {capo}" + (f": these are the shapes of {shapes.key}." if shapes.key else ":"))
    if harmony.bpm or not strum:
        _print_bars(shapes)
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


def _print_bars(harmony: Harmony) -> None:
    from gigprint.core.notation.layout import NewKey, Repeat, Row, lines_of

    def cell(bar: Bar) -> str:
        names = {beat: symbol(label) for beat, label in bar.changes}
        return " ".join(names.get(beat, ".") for beat in range(len(bar.beats)))

    lines = lines_of(harmony)
    rows = [line.bars for line in lines if isinstance(line, Row)]
    widths = [
        max((len(cell(row[n])) for row in rows if n < len(row)), default=0) for n in range(BARS_PER_ROW)
    ]
    has_sections = any(isinstance(line, Row) and line.section for line in lines)
    for line in lines:
        if isinstance(line, NewKey):
            say(f"Key change: {line.key}", "bold")
            continue
        if isinstance(line, Repeat):
            text = f"as at {clock(line.original[0].start_seconds)}" + f", {line.times} times" * (
                line.times > 1
            )
        else:
            text = " | ".join(cell(bar).ljust(width) for bar, width in zip(line.bars, widths, strict=False))
        say(f"{clock(line.bars[0].start_seconds):>7}{f' {line.section:1}' * has_sections} | {text} |")
