"""Write chords to a file, in the format that its suffix names."""

import asyncio
from pathlib import Path

from gigprint.core.notation.chart import meter
from gigprint.core.notation.guitar import HIGHEST_CAPO
from gigprint.core.notation.harmony import Harmony
from gigprint.index.files.outputs import checked_output, write_output
from gigprint.index.files.paths import AnyPath
from gigprint.index.plots.figures import PICTURE_SUFFIXES, save

CHORD_SUFFIXES = (".lab", ".cho", ".chordpro", ".mid", ".midi", *PICTURE_SUFFIXES)
CHART_SUFFIXES = (".png", ".pdf")


async def write_chords(harmony: Harmony, file: AnyPath, *, title: str = "", capo: int = 0) -> None:
    """As a .lab file, ChordPro, MIDI or a timeline. Only ChordPro has a capo; the rest are as they sound."""
    _check_capo(capo)
    target = checked_output(file, CHORD_SUFFIXES)
    await asyncio.to_thread(_write, harmony, target, title or target.stem, capo)


async def write_chart(
    harmony: Harmony,
    file: AnyPath,
    *,
    title: str = "",
    artist: str = "",
    capo: int = 0,
    instrument: str = "guitar",
) -> None:
    """The chart that the bot sends, as one picture or as a PDF file, for guitar, piano or ukulele."""
    _check_capo(capo)
    target = checked_output(file, CHART_SUFFIXES)

    def write() -> None:
        from gigprint.core.notation.layout import lines_of
        from gigprint.core.plots.chord_sheet import Sheet, draw_pdf, draw_sheet
        from gigprint.core.plots.diagrams import INSTRUMENTS

        if instrument not in INSTRUMENTS:
            raise ValueError(f"instrument must be one of {', '.join(INSTRUMENTS)}, not {instrument!r}")
        tempo, waltz = harmony.bpm and f"{harmony.bpm:.0f} BPM", meter(harmony) == 3 and "3/4"
        facts = (harmony.key, tempo, waltz, capo and f"capo {capo}")
        sheet = Sheet(
            lines=lines_of(harmony.transposed(-capo)),
            title=title,
            artist=artist,
            facts=" · ".join(fact for fact in facts if fact),
            tuning=harmony.retuning or "",
            diagram=INSTRUMENTS[instrument],
        )
        write_output(target, (draw_pdf if target.suffix.lower() == ".pdf" else draw_sheet)(sheet))

    await asyncio.to_thread(write)


def _check_capo(capo: int) -> None:
    if not 0 <= capo <= HIGHEST_CAPO:
        raise ValueError(f"capo must be from 0 to {HIGHEST_CAPO}, not {capo}")


def _write(harmony: Harmony, target: Path, title: str, capo: int) -> None:
    from gigprint.core.notation import exports

    match target.suffix.lower():
        case ".lab":
            write_output(target, exports.lab(harmony))
        case ".cho" | ".chordpro":
            write_output(target, exports.chordpro(harmony, title=title, capo=capo))
        case ".mid" | ".midi":
            write_output(target, exports.midi(harmony))
        case _:
            from gigprint.core.plots.timeline import draw_timeline

            save(lambda: draw_timeline(harmony, title), target)
