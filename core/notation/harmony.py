"""What was read in a recording, in names that a musician uses. It needs no numerical library."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby

from gigprint.core.notation import spelling
from gigprint.core.notation.guitar import easiest_capo
from gigprint.core.notation.spelling import NO_CHORD_LABEL, Key
from gigprint.core.notation.vocabulary import Chord, Quality

OUT_OF_TUNE_CENTS = 12


@dataclass(frozen=True, kw_only=True)
class TimedChord:
    start_seconds: float
    end_seconds: float
    label: str
    """In Harte's syntax, such as Bb:min7 or D:maj/5. N is no chord."""
    confidence: float
    """Its mean probability while it lasts."""
    runner_up: str | None = None
    """The label of the next likeliest chord."""

    @property
    def seconds(self) -> float:
        return self.end_seconds - self.start_seconds

    @property
    def name(self) -> str:
        """As on a chart, such as Bbm7 or D/A. N.C. is no chord."""
        return spelling.symbol(self.label)

    @property
    def notes(self) -> tuple[str, ...]:
        return spelling.notes(self.label)


@dataclass(frozen=True, kw_only=True)
class KeyChange:
    start_seconds: float
    key: str


@dataclass(frozen=True, kw_only=True)
class Harmony:
    chords: tuple[TimedChord, ...]
    """From start to end, without gaps."""
    key: str | None = None
    """Such as Bb major. Where the key changes, the one that the recording begins in."""
    bpm: float | None = None
    tuning_cents: float | None = None
    """How far above A = 440 Hz, from -50 to 50."""
    bars: tuple[tuple[float, ...], ...] = ()
    """The seconds of each bar's beats. Empty without a tempo."""
    key_changes: tuple[KeyChange, ...] = ()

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
            cents, hertz = round(self.tuning_cents), self.reference_hertz
            facts.append(f"A = {hertz:.0f} Hz ({cents:+} cent{'s' * (abs(cents) != 1)})")
        return ", ".join(fact for fact in facts if fact) or "no chords were heard"

    @property
    def reference_hertz(self) -> float:
        """The A that a tuner must be set to, to play along."""
        return float(440 * 2 ** ((self.tuning_cents or 0) / 1200))

    @property
    def retuning(self) -> str | None:
        """What to do to play along, in English, if the recording is audibly off standard pitch."""
        if abs(cents := round(self.tuning_cents or 0)) < OUT_OF_TUNE_CENTS:
            return None
        way = "up" if cents > 0 else "down"
        return f"To play along, tune {abs(cents)} cents {way}, to A = {self.reference_hertz:.0f} Hz"

    def key_at(self, seconds: float) -> str | None:
        return next((c.key for c in reversed(self.key_changes) if c.start_seconds <= seconds), self.key)

    def seconds_by_label(self) -> dict[str, float]:
        """How long each chord sounds in all, the longest first."""
        totals: dict[str, float] = defaultdict(float)
        for chord in self.played:
            totals[chord.label] += chord.seconds
        return dict(sorted(totals.items(), key=lambda total: -total[1]))

    def transposed(self, semitones: int) -> "Harmony":
        def moved(key: str) -> str:
            return str(Key.parse(key).transposed(semitones))

        changes = tuple(replace(change, key=moved(change.key)) for change in self.key_changes)
        in_new_key = replace(self, key=self.key and moved(self.key), key_changes=changes)
        return replace(in_new_key, chords=tuple(in_new_key._relabelled(lambda c, _: c.transposed(semitones))))

    def simplified(self) -> "Harmony":
        """With plain triads in place of sevenths, sixths, inversions and power chords."""
        runs = (list(run) for _, run in groupby(self._relabelled(_triad), key=lambda chord: chord.label))
        return replace(self, chords=tuple(map(_merged, runs)))

    def _relabelled(self, change: Callable[[Chord, Key | None], Chord]) -> Iterable[TimedChord]:
        def changed(label: str, key: Key | None) -> str:
            if label == NO_CHORD_LABEL:
                return label
            return spelling.harte(change(spelling.parse_harte(label), key), key)

        for chord in self.chords:
            key = Key.parse(name) if (name := self.key_at(chord.start_seconds)) else None
            label, runner_up = changed(chord.label, key), chord.runner_up and changed(chord.runner_up, key)
            yield replace(chord, label=label, runner_up=None if runner_up == label else runner_up)


def to_json(harmony: Harmony) -> str:
    return json.dumps(harmony, default=vars)


def from_json(text: str) -> Harmony:
    fields = json.loads(text)
    fields["chords"] = tuple(TimedChord(**chord) for chord in fields["chords"])
    fields["bars"] = tuple(map(tuple, fields["bars"]))
    fields["key_changes"] = tuple(KeyChange(**change) for change in fields.get("key_changes", ()))
    return Harmony(**fields)


def _triad(chord: Chord, key: Key | None) -> Chord:
    if chord.quality is not Quality.POWER:
        return chord.triad
    is_minor = key and (chord.root + 3) % 12 in key.scale and (chord.root + 4) % 12 not in key.scale
    return Chord(chord.root, Quality.MINOR if is_minor else Quality.MAJOR)


def _merged(run: list[TimedChord]) -> TimedChord:
    longest = max(run, key=lambda chord: chord.seconds)
    return replace(longest, start_seconds=run[0].start_seconds, end_seconds=run[-1].end_seconds)
