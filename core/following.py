"""Follow one sound through another, passage by passage."""

from core.clip import Clip
from core.decision import Scanned, decide
from core.evidence import Fit
from core.hashprints import Encoder
from core.setlist.performances import sure_sightings
from core.setlist.sightings import WINDOW_FRAMES, WINDOW_SECONDS, windows
from core.spectrogram import FRAME_RATE, Spectrogram
from core.tracing import Passage

# Under this length, a sound fills too few of the other's windows to make a run.
_SHORT_SECONDS = 4 * WINDOW_SECONDS


def follow(first: Spectrogram, second: Spectrogram, encoder: Encoder) -> list[Passage]:
    """Where each passage of the first fits in the second, in order."""
    if second.seconds < min(first.seconds, _SHORT_SECONDS):
        turned = (_turned_round(passage, second) for passage in follow(second, first, encoder))
        return sorted(turned, key=lambda passage: (passage.matched, passage.frames.start))
    track = encoder.encode(second)
    guesses = [decide([Scanned(Clip.prepare(w, encoder), 0, track)]) if w else [] for w in windows(first)]
    matched = {round(sighting.start_seconds / WINDOW_SECONDS) for sighting in sure_sightings(guesses)}
    return [
        Passage(slice(number * WINDOW_FRAMES, (number + 1) * WINDOW_FRAMES), guess.fit, number in matched)
        for number, window in enumerate(guesses)
        for guess in window
    ]


def _turned_round(passage: Passage, own: Spectrogram) -> Passage:
    fit = passage.fit
    start = max(0, round(fit.offset_seconds * FRAME_RATE))
    end = round(fit.offset_seconds * FRAME_RATE + len(own[passage.frames]) * fit.tempo)
    offset_seconds = (
        passage.frames.start + (start - fit.offset_seconds * FRAME_RATE) / fit.tempo
    ) / FRAME_RATE
    turned = Fit(fit.significance, offset_seconds, -fit.semitones + 0.0, 1 / fit.tempo)
    return Passage(slice(start, max(start, end)), turned, passage.matched)
