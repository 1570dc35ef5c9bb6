"""From a file to its `Sound`, refusing what holds nothing to recognise."""

from collections.abc import Iterator
from typing import BinaryIO

from gigprint.core.arrays import Floats
from gigprint.core.audio.decoding import decode
from gigprint.core.dsp.envelopes import EnvelopeFollower
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.patches import PatchKeeper
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import FRAME_RATE, HOP_SAMPLES, log_spectrogram
from gigprint.core.errors import AudioError, Fault
from gigprint.core.limits import DEFAULT_LIMITS, SHORTEST_SECONDS, Limits

# The window smears a click over this long, and a constant offset clicks at both ends.
_LEAST_SOUND_SECONDS = 0.6


def load_sound(file: BinaryIO, *, limits: Limits = DEFAULT_LIMITS, allow_silence: bool = False) -> Sound:
    """With `allow_silence`, silence and a fraction of a second pass: they have chords, if only none."""
    samples, follower, keeper = 0, EnvelopeFollower(), PatchKeeper()

    def counted() -> Iterator[Floats]:
        nonlocal samples
        for block in decode(file, limits=limits):
            samples += len(block)
            follower.push(block)
            keeper.push(block)
            yield block

    spectrogram = log_spectrogram(counted())
    if not (allow_silence and samples >= HOP_SAMPLES):
        is_silent = spectrogram.audible().sum() < _LEAST_SOUND_SECONDS * FRAME_RATE
        check_has_sound(samples / SAMPLE_RATE, is_silent=is_silent)
    return Sound(spectrogram, follower.finish(), keeper.finish())


def check_has_sound(seconds: float, *, is_silent: bool) -> None:
    if round(seconds, 2) < SHORTEST_SECONDS:
        raise AudioError(Fault.TOO_SHORT, f"too short: {seconds:.2f} s, under a second")
    if is_silent:
        raise AudioError(Fault.SILENT, "holds only silence")
