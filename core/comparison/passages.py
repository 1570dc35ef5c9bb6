"""Follow one sound through another, passage by passage."""

from gigprint.core.comparison.agreement import Passage
from gigprint.core.dsp.spectrogram import FRAME_RATE, Spectrogram
from gigprint.core.hashprint.encoder import Encoder
from gigprint.core.matching.decision import rank
from gigprint.core.matching.exact import exact_fits
from gigprint.core.matching.significance import Fit
from gigprint.core.setlist.detections import WINDOW_FRAMES, WINDOW_SECONDS, windows
from gigprint.core.setlist.performances import sure_detections

# Under this length, a sound fills too few of the other's windows to make a run.
_SHORT_SECONDS = 4 * WINDOW_SECONDS


def match_passages(first: Spectrogram, second: Spectrogram, encoder: Encoder) -> list[Passage]:
    """Where each passage of the first fits in the second, in order."""
    if second.seconds < min(first.seconds, _SHORT_SECONDS):
        turned = (_turned_round(passage, second) for passage in match_passages(second, first, encoder))
        return sorted(turned, key=lambda passage: (passage.matched, passage.frames.start))
    tracks = {0: encoder.encode(second)}
    guesses = [
        rank(exact_fits(window, encoder, tracks), tracks) if window else [] for window in windows(first)
    ]
    matched = {round(detection.start_seconds / WINDOW_SECONDS) for detection in sure_detections(guesses)}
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
