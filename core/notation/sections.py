"""Find the parts of a song that come back, from its bars alone."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import groupby
from string import ascii_uppercase

import numpy as np

from gigprint.core.arrays import Doubles
from gigprint.core.notation.chart import Bar
from gigprint.core.notation.spelling import NO_CHORD_LABEL, parse_harte

MOST_BARS = 1000  # Half an hour. Anything longer is no one song.

_SHORTEST, _LONGEST = 4, 16
_LEAST_SIMILARITY = 0.8
_PLACES = 4  # At which two bars are compared.
# Worth is counted in bars that a repeat explains.
_SECTION_COST = 1.5
_ON_A_CHANGE_WORTH = 0.5
_UNEVEN_SHARE = 0.9  # Of the worth, for a length that is no multiple of four.


@dataclass(frozen=True)
class Section:
    name: str  # A letter, or empty for a few bars between two parts.
    bars: range


def sections(bars: Sequence[Bar], *, breaks: Collection[int] = ()) -> list[Section]:
    """They cover every bar, and each of `breaks` begins one. The part that explains most is taken first."""
    starts = {0, *breaks}
    parts = np.full(len(bars), -1)
    if 2 * _SHORTEST <= len(bars) <= MOST_BARS:
        chords = _chords(bars)
        similarity = (chords[:, np.newaxis] == chords).mean(axis=2)
        changes = np.append(True, chords[1:, 0] != chords[:-1, -1])
        is_silent = np.array([bar.is_rest for bar in bars])
        similarity[is_silent] *= _LEAST_SIMILARITY
        while repeats := _best_repeats(similarity, changes, parts < 0, breaks):
            number = parts.max() + 1
            for repeat in repeats:
                parts[repeat] = number
                starts |= {repeat.start, repeat.stop}
    found, names = [], dict[int, str]()
    for _, run in groupby(range(len(bars)), key=np.cumsum([n in starts for n in range(len(bars))]).item):
        first, *rest = run
        part = int(parts[first]) if parts[first] >= 0 else -1 - first
        is_named = part >= 0 or (len(rest) + 1 >= _SHORTEST and parts.max() >= 0)
        name = names.setdefault(part, _letter(len(names))) if is_named else ""
        found.append(Section(name, range(first, first + len(rest) + 1)))
    return found


def _chords(bars: Sequence[Bar]) -> np.ndarray:
    """A number for each triad, since a seventh is heard in one chorus and missed in the next."""

    def number(label: str) -> int:
        if label == NO_CHORD_LABEL:
            return -1
        chord = parse_harte(label)
        return 2 * chord.root + (3 in chord.quality.intervals)

    return np.array(
        [[number(bar.beats[n * len(bar.beats) // _PLACES]) for n in range(_PLACES)] for bar in bars]
    )


def _best_repeats(
    similarity: Doubles, changes: np.ndarray, is_free: np.ndarray, breaks: Collection[int]
) -> list[range]:
    best_worth, best, totals = 0.0, [], similarity
    for length in range(2, min(_LONGEST, len(similarity) // 2) + 1):
        totals = totals[:-1, :-1] + similarity[length - 1 :, length - 1 :]  # Along the diagonals.
        if length < _SHORTEST:
            continue
        fits = np.convolve(is_free, np.ones(length), "valid") == length
        for at in breaks:
            fits[max(0, at - length + 1) : at] = False
        for first in np.flatnonzero(fits).tolist():
            starts = [first]
            later = np.flatnonzero(fits & (totals[first] >= _LEAST_SIMILARITY * length))
            for start in later[later >= first + length].tolist():
                if start >= starts[-1] + length:
                    starts.append(start)
                elif totals[first, start] > totals[first, starts[-1]]:
                    starts[-1] = start
            if len(starts) == 1:
                continue
            explained = (2 * totals[first, starts[1:]] - length).sum() * (_UNEVEN_SHARE if length % 4 else 1)
            worth = explained + (_ON_A_CHANGE_WORTH * changes[starts] - _SECTION_COST).sum()
            if worth > best_worth:
                best_worth, best = worth, [range(start, start + length) for start in starts]
    return best


def _letter(number: int) -> str:
    rounds, letter = divmod(number, len(ascii_uppercase))
    return ascii_uppercase[letter] + (str(rounds + 1) if rounds else "")
