"""What was read in a recording, in names that a musician uses. It needs no numerical library."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from gigprint.core.notation import spelling
from gigprint.core.notation.guitar import easiest_capo
from gigprint.core.notation.spelling import NO_CHORD_LABEL, Key
from gigprint.core.notation.vocabulary import Chord


@dataclass(frozen=True, kw_only=True)
class TimedChord:
    start_seconds: float
    end_seconds: float
    label: str
    """In Harte's syntax, such as Bb:min7. N is no chord."""
    confidence: float
    """Its mean probability while it lasts."""
    runner_up: str | None = None
    """The label of the next likeliest chord."""

    @property
    def seconds(self) -> float:
        return self.end_seconds - self.start_seconds

    @property
    def name(self) -> str:
        """As on a chart, such as Bbm7. N.C. is no chord."""
        return spelling.symbol(self.label)

    @property
    def notes(self) -> tuple[str, ...]:
        return spelling.notes(self.label)


@dataclass(frozen=True, kw_only=True)
class Harmony:
    chords: tuple[TimedChord, ...]
    """From start to end, without gaps."""
    key: str | None = None
    """Such as Bb major."""
    bpm: float | None = None
    tuning_cents: float | None = None
    """How far above A = 440 Hz, from -50 to 50."""
    bars: tuple[tuple[float, ...], ...] = ()
    """The seconds of each bar's beats. Empty without a tempo."""

    @property
    def played(self) -> tuple[TimedChord, ...]:
        """The chords without the pauses."""
        return tuple(chord for chord in self.chords if chord.label != NO_CHORD_LABEL)

    @property
    def strum(self) -> TimedChord | None:
        """The chord, if the recording holds just one."""
        if len({chord.label for chord in self.played}) != 1:
            return None
        return max(self.played, key=lambda chord: chord.seconds)

    @property
    def easiest_capo(self) -> int:
        """The fret that gives a guitarist the easiest shapes. 0 is no capo."""
        seconds = self.seconds_by_label()
        return easiest_capo({spelling.parse_harte(label): time for label, time in seconds.items()})

    @property
    def summary(self) -> str:
        """Key, tempo and tuning in English, as far as they are known."""
        facts = [self.key, self.bpm and f"{self.bpm:.0f} BPM"]
        if self.tuning_cents is not None:
            cents, hertz = round(self.tuning_cents), 440 * 2 ** (self.tuning_cents / 1200)
            facts.append(f"A = {hertz:.0f} Hz ({cents:+} cent{'s' * (abs(cents) != 1)})")
        return ", ".join(fact for fact in facts if fact) or "no chords were heard"

    def seconds_by_label(self) -> dict[str, float]:
        """How long each chord sounds in all, the longest first."""
        totals: dict[str, float] = defaultdict(float)
        for chord in self.played:
            totals[chord.label] += chord.seconds
        return dict(sorted(totals.items(), key=lambda total: -total[1]))

    def transposed(self, semitones: int) -> "Harmony":
        key = Key.parse(self.key).transposed(semitones) if self.key else None
        moved = self._relabelled(lambda chord: chord.transposed(semitones), key)
        return replace(self, chords=tuple(moved), key=str(key) if key else None)

    def simplified(self) -> "Harmony":
        """With triads in place of sevenths."""
        chords = self._relabelled(lambda chord: chord.triad, Key.parse(self.key) if self.key else None)
        runs = (list(run) for _, run in groupby(chords, key=lambda chord: chord.label))
        return replace(self, chords=tuple(map(_merged, runs)))

    def _relabelled(self, change: Callable[[Chord], Chord], key: Key | None) -> Iterable[TimedChord]:
        def changed(label: str) -> str:
            return (
                label if label == NO_CHORD_LABEL else spelling.harte(change(spelling.parse_harte(label)), key)
            )

        for chord in self.chords:
            label, runner_up = changed(chord.label), chord.runner_up and changed(chord.runner_up)
            yield replace(chord, label=label, runner_up=None if runner_up == label else runner_up)


def _merged(run: list[TimedChord]) -> TimedChord:
    longest = max(run, key=lambda chord: chord.seconds)
    return replace(longest, start_seconds=run[0].start_seconds, end_seconds=run[-1].end_seconds)
