"""Key, tempo and chords in a reply."""

from dataclasses import dataclass

from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, joined, lines
from gigprint.core.notation.chart import progression
from gigprint.core.notation.harmony import OUT_OF_TUNE_CENTS, Harmony, TimedChord
from gigprint.core.notation.spelling import engraved, symbol
from gigprint.index.results import Match, Track

_MOST_CHORDS = 6
_FAR_OUT_OF_TUNE_CENTS = 25  # From here on, the key that is named is as good as wrong without it.


@dataclass(frozen=True)
class Passage:
    """Where a clip lies among the chords of its song, or else among its own."""

    harmony: Harmony
    start_seconds: float
    end_seconds: float
    track: Track | None = None  # Whose chords they are.
    song: Match | None = None  # None for a song that was asked for by name.


def chords_line(passage: Passage | None, translator: Translator) -> Html | None:
    if passage is None:
        return None
    labels = progression(passage.harmony, passage.start_seconds, passage.end_seconds, most=_MOST_CHORDS)
    harmony, chords = passage.harmony, joined(" – ", map(_name, labels))
    if not (
        line := joined(" · ", (key_and_tempo(harmony, translator, at_seconds=passage.start_seconds), chords))
    ):
        return None
    is_far_out = abs(harmony.tuning_cents or 0) >= _FAR_OUT_OF_TUNE_CENTS
    return lines(Html(f"🎼 {line}"), tuning_line(harmony, translator) if is_far_out else None)


def key_and_tempo(harmony: Harmony, translator: Translator, *, at_seconds: float = 0) -> Html:
    tempo = translator("bpm", bpm=round(harmony.bpm)) if harmony.bpm else None
    return joined(" · ", (key_name(harmony.key_at(at_seconds), translator), tempo))


def key_name(key: str | None, translator: Translator) -> Html | None:
    if key is None:
        return None
    tonic, mode = key.split()
    return translator(f"key-{mode}", tonic=engraved(tonic))


def tuning_line(harmony: Harmony, translator: Translator, message: str = "retune") -> Html | None:
    cents = round(harmony.tuning_cents or 0)
    if abs(cents) < OUT_OF_TUNE_CENTS:
        return None
    side = "sharp" if cents > 0 else "flat"
    return translator(f"{message}-{side}", cents=abs(cents), hertz=round(harmony.reference_hertz))


def strum_text(strum: TimedChord, harmony: Harmony, translator: Translator) -> Html:
    return lines(
        translator("strum", name=_name(strum.label), notes=engraved(" ".join(strum.notes))),
        translator("strum-runner-up", name=_name(strum.runner_up)) if strum.runner_up else None,
        tuning_line(harmony, translator, "tuning"),
    )


def _name(label: str) -> Html:
    return Html(engraved(symbol(label)))
