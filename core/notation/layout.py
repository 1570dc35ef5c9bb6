"""A chart line by line: each section on a new one, and an exact repeat folded into one."""

from dataclasses import dataclass, replace

from gigprint.core.notation.chart import BARS_PER_ROW, Bar, chart
from gigprint.core.notation.harmony import Harmony
from gigprint.core.notation.sections import Section, sections


@dataclass(frozen=True)
class Row:
    bars: tuple[Bar, ...]
    section: str = ""  # On a section's first row.


@dataclass(frozen=True)
class Repeat:
    """Stands for `bars`, which are those of `original` once or several times."""

    bars: tuple[Bar, ...]
    section: str
    original: tuple[Bar, ...]

    @property
    def times(self) -> int:
        return len(self.bars) // len(self.original)


@dataclass(frozen=True)
class NewKey:
    key: str
    bars: tuple[Bar, ...] = ()


Line = Row | Repeat | NewKey


def lines_of(harmony: Harmony, *, fold: bool = True) -> list[Line]:
    bars = chart(harmony)
    keys = _keys_by_bar(harmony, bars)
    lines: list[Line] = []
    written: dict[tuple[tuple[str, ...], ...], tuple[Bar, ...]] = {}
    for section in sections_of(harmony):
        if key := keys.get(section.bars.start):
            lines.append(NewKey(key))
        own = tuple(bars[section.bars.start : section.bars.stop])
        original = written.setdefault(tuple(bar.beats for bar in own), own)
        if original is own or not (fold and section.name):
            lines += _rows(own, section.name)
        elif isinstance(last := lines[-1], Repeat) and last.original is original:
            lines[-1] = replace(last, bars=last.bars + own)
        else:
            lines.append(Repeat(own, section.name, original))
    # Folding one row saves nothing, and makes the player look it up.
    return [
        Row(line.bars, line.section) if isinstance(line, Repeat) and len(line.bars) <= BARS_PER_ROW else line
        for line in lines
    ]


def sections_of(harmony: Harmony) -> list[Section]:
    """Their bars count in `chart(harmony)`."""
    bars = chart(harmony)
    return sections(bars, breaks=_keys_by_bar(harmony, bars).keys())


def _keys_by_bar(harmony: Harmony, bars: list[Bar]) -> dict[int, str]:
    def nearest(seconds: float) -> int:
        return min(range(len(bars)), key=lambda number: abs(bars[number].start_seconds - seconds))

    return {nearest(change.start_seconds): change.key for change in harmony.key_changes if bars}


def _rows(bars: tuple[Bar, ...], section: str) -> list[Row]:
    starts = range(0, len(bars), BARS_PER_ROW)
    return [Row(bars[start : start + BARS_PER_ROW], "" if start else section) for start in starts]
