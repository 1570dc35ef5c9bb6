"""Key, tempo and chords in a reply."""

from dataclasses import dataclass

from gigprint.bot.wording.language import Translator
from gigprint.bot.wording.markup import Html, joined, lines
from gigprint.core.notation.chart import progression
from gigprint.core.notation.harmony import Harmony, TimedChord
from gigprint.core.notation.spelling import engraved, symbol
from gigprint.index.results import Match

_MOST_CHORDS = 6
_OUT_OF_TUNE_CENTS = 12


@dataclass(frozen=True)
class Passage:
    """Where a clip lies among the chords of its song, or else among its own."""

    harmony: Harmony
    start_seconds: float
    end_seconds: float
    song: Match | None


def chords_line(passage: Passage | None, translator: Translator) -> Html | None:
    if passage is None:
        return None
    labels = progression(passage.harmony, passage.start_seconds, passage.end_seconds, most=_MOST_CHORDS)
    line = joined(" · ", (key_and_tempo(passage.harmony, translator), joined(" – ", map(_name, labels))))
    return Html(f"🎼 {line}") if line else None


def key_and_tempo(harmony: Harmony, translator: Translator) -> Html:
    tempo = translator("bpm", bpm=round(harmony.bpm)) if harmony.bpm else None
    return joined(" · ", (key_name(harmony, translator), tempo))


def key_name(harmony: Harmony, translator: Translator) -> Html | None:
    if harmony.key is None:
        return None
    tonic, mode = harmony.key.split()
    return translator(f"key-{mode}", tonic=engraved(tonic))


def tuning_line(harmony: Harmony, translator: Translator) -> Html | None:
    cents = round(harmony.tuning_cents or 0)
    if abs(cents) < _OUT_OF_TUNE_CENTS:
        return None
    return translator("tuning-sharp" if cents > 0 else "tuning-flat", cents=abs(cents))


def strum_text(strum: TimedChord, harmony: Harmony, translator: Translator) -> Html:
    return lines(
        translator("strum", name=_name(strum.label), notes=engraved(" ".join(strum.notes))),
        translator("strum-runner-up", name=_name(strum.runner_up)) if strum.runner_up else None,
        tuning_line(harmony, translator),
    )


def _name(label: str) -> Html:
    return Html(engraved(symbol(label)))
