"""From a file to its `Sound`, refusing what holds nothing to recognise."""

from collections.abc import Iterator
from typing import BinaryIO

from core.arrays import Floats
from core.decoding import decode
from core.envelopes import EnvelopeFollower
from core.errors import AudioError, Fault
from core.framing import SAMPLE_RATE
from core.limits import DEFAULT_LIMITS, SHORTEST_SECONDS, Limits
from core.patches import PatchKeeper
from core.sound import Sound
from core.spectrogram import FRAME_RATE, HOP_SAMPLES, log_spectrogram

# The window smears a click over this long, and a constant offset clicks at both ends.
_LEAST_SOUND_SECONDS = 0.6


def listen(file: BinaryIO, *, limits: Limits = DEFAULT_LIMITS, however_little: bool = False) -> Sound:
    """With `however_little`, silence and a fraction of a second pass: they have chords, if only none."""
    samples, follower, keeper = 0, EnvelopeFollower(), PatchKeeper()

    def counted() -> Iterator[Floats]:
        nonlocal samples
        for block in decode(file, limits=limits):
            samples += len(block)
            follower.push(block)
            keeper.push(block)
            yield block

    spectrogram = log_spectrogram(counted())
    if not (however_little and samples >= HOP_SAMPLES):
        is_silent = spectrogram.audible().sum() < _LEAST_SOUND_SECONDS * FRAME_RATE
        check_heard(samples / SAMPLE_RATE, is_silent=is_silent)
    return Sound(spectrogram, follower.finish(), keeper.finish())


def check_heard(seconds: float, *, is_silent: bool) -> None:
    if round(seconds, 2) < SHORTEST_SECONDS:
        raise AudioError(Fault.TOO_SHORT, f"too short: {seconds:.2f} s, under a second")
    if is_silent:
        raise AudioError(Fault.SILENT, "holds only silence")
