"""Chords in the formats that other programs read."""

import re
from bisect import bisect_right
from collections.abc import Iterator
from io import BytesIO
from itertools import pairwise
from math import ceil

from mido import Message, MetaMessage, MidiFile, MidiTrack

from gigprint.core.notation.chart import meter
from gigprint.core.notation.guitar import fingerings
from gigprint.core.notation.harmony import Harmony
from gigprint.core.notation.layout import NewKey, lines_of
from gigprint.core.notation.spelling import Key, parse_harte, symbol

_TICKS = 480
_PLAIN_BEAT_SECONDS = 0.5
_VELOCITY = 80
_BASS_C, _LOWEST_CHORD_NOTE = 36, 55
_NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028\u2029]")
# Braces and brackets would be directives and chords, and newer programs read markup and escapes.
_DEFUSED = str.maketrans("{}[]<>\\", "()()()/")


def lab(harmony: Harmony) -> bytes:
    lines = (f"{c.start_seconds:.3f}\t{c.end_seconds:.3f}\t{c.label}\n" for c in harmony.chords)
    return "".join(lines).encode()


def chordpro(harmony: Harmony, *, title: str, capo: int, artist: str = "") -> bytes:
    """With a capo the chords are the shapes to play, as the format expects."""
    shapes = harmony.transposed(-capo)
    facts = {
        "title": _defused(title) or "Untitled",
        "artist": _defused(artist),
        "key": shapes.key and _key_symbol(shapes.key),
        "capo": capo,
        "tempo": harmony.bpm and round(harmony.bpm),
        "time": harmony.bars and f"{meter(harmony)}/4",
    }
    lines = [f"{{{name}: {value}}}" for name, value in facts.items() if value]
    lines += [*map(_definition, shapes.seconds_by_label()), ""]
    for row in lines_of(shapes, fold=False):
        if isinstance(row, NewKey):
            lines += ["", f"{{key: {_key_symbol(row.key)}}}"]
            continue
        if row.section:
            lines += ["", f"{{comment: {row.section}}}"]
        cells = []
        for bar in row.bars:
            names = {beat: f"[{symbol(label)}]" for beat, label in bar.changes}
            cells.append(" ".join(f"{names.get(beat, '')}/" for beat in range(len(bar.beats))))
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join([*lines, ""]).encode()


def midi(harmony: Harmony) -> bytes:
    """A piano's block chords. The tempo follows each beat, so it plays in time with the recording."""
    grid = _Grid(harmony)
    events: list[tuple[int, Message | MetaMessage]] = list(grid.events())
    for seconds, key in ((0, harmony.key), *((c.start_seconds, c.key) for c in harmony.key_changes)):
        if key:
            events.append((grid.tick(seconds), MetaMessage("key_signature", key=_key_symbol(key))))
    for chord in harmony.played:
        start, end, named = (
            grid.tick(chord.start_seconds),
            grid.tick(chord.end_seconds),
            parse_harte(chord.label),
        )
        upper = (_LOWEST_CHORD_NOTE + (note - _LOWEST_CHORD_NOTE) % 12 for note in named.pitch_classes)
        events.append((start, MetaMessage("marker", text=chord.name)))
        for note in (_BASS_C + named.bass_note, *sorted(upper)):
            events.append((start, Message("note_on", note=note, velocity=_VELOCITY)))
            events.append((max(end, start + 1), Message("note_off", note=note)))
    events.sort(key=lambda event: (event[0], event[1].type != "note_off"))
    waits = (after - before for before, after in pairwise([0, *(tick for tick, _ in events)]))
    timed = (message.copy(time=wait) for wait, (_, message) in zip(waits, events, strict=True))
    MidiFile(type=0, ticks_per_beat=_TICKS, tracks=[MidiTrack(timed)]).save(file=(file := BytesIO()))
    return file.getvalue()


class _Grid:
    """From seconds to ticks, with a quarter note from each beat to the next."""

    def __init__(self, harmony: Harmony) -> None:
        usual = 60 / harmony.bpm if harmony.bpm else _PLAIN_BEAT_SECONDS
        self._bars = list(harmony.bars)
        if self._bars and (first := self._bars[0][0]) > 0:
            count = ceil(first / usual)
            lead_in = [first * beat / count for beat in range(count)]
            self._bars[:0] = [tuple(lead_in[start : start + 4]) for start in range(0, count, 4)]
        self._beats = [beat for bar in self._bars for beat in bar] or [0.0]
        self._lengths = [*(after - before for before, after in pairwise(self._beats)), usual]

    def tick(self, seconds: float) -> int:
        beat = bisect_right(self._beats, seconds) - 1
        return round(_TICKS * (beat + (seconds - self._beats[beat]) / self._lengths[beat]))

    def events(self) -> Iterator[tuple[int, MetaMessage]]:
        for beat, seconds in enumerate(self._lengths):
            yield beat * _TICKS, MetaMessage("set_tempo", tempo=round(1e6 * seconds))
        for before, bar in pairwise([(), *self._bars]):
            if len(bar) != len(before):
                yield self.tick(bar[0]), MetaMessage("time_signature", numerator=len(bar), denominator=4)


def _defused(text: str) -> str:
    return _NOT_TEXT.sub(" ", text).translate(_DEFUSED).strip()


def _key_symbol(name: str) -> str:
    key = Key.parse(name)
    return key.tonic_name + "m" * key.minor


def _definition(label: str) -> str:
    shape = fingerings(parse_harte(label))[0]
    frets = ("x" if fret is None else str(fret and fret - shape.top_fret + 1) for fret in shape.frets)
    return f"{{define: {symbol(label)} base-fret {shape.top_fret} frets {' '.join(frets)}}}"
