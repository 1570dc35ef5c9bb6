"""From a file to its `Sound`, refusing what holds nothing to recognise."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import BinaryIO

import numpy as np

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
_OPENING_SAMPLES = 45 * SAMPLE_RATE


def load_sound(file: BinaryIO, *, limits: Limits = DEFAULT_LIMITS, allow_silence: bool = False) -> Sound:
    """With `allow_silence`, silence and a fraction of a second pass: they have chords, if only none."""
    return _analyse(decode(file, limits=limits), allow_silence=allow_silence)


def load_songs(file: BinaryIO, starts: Sequence[float], *, limits: Limits) -> Iterator[Sound | None]:
    """The sound from each start to the next, in one decoding, for as many starts as the file reaches.

    None stands for a song that is silent or under a second.
    """
    edges = [round(seconds * SAMPLE_RATE) for seconds in starts]
    for song, pieces in groupby(_cut(decode(file, limits=limits), edges), key=itemgetter(0)):
        if song >= 0:
            try:
                yield _analyse((samples for _, samples in pieces), allow_silence=False)
            except AudioError as error:
                if error.fault not in (Fault.SILENT, Fault.TOO_SHORT):
                    raise
                yield None


def _cut(blocks: Iterable[Floats], edges: list[int]) -> Iterator[tuple[int, Floats]]:
    """Each piece with the index of the last edge before it."""
    position = 0
    for block in blocks:
        first, last = bisect_right(edges, position), bisect_left(edges, position + len(block))
        yield from enumerate(np.split(block, [edge - position for edge in edges[first:last]]), first - 1)
        position += len(block)


def _analyse(blocks: Iterable[Floats], *, allow_silence: bool) -> Sound:
    samples, follower, keeper = 0, EnvelopeFollower(), PatchKeeper()
    opening: list[Floats] = []

    def counted() -> Iterator[Floats]:
        nonlocal samples
        for block in blocks:
            if samples < _OPENING_SAMPLES:
                opening.append(block[: _OPENING_SAMPLES - samples])
            samples += len(block)
            follower.push(block)
            keeper.push(block)
            yield block

    spectrogram = log_spectrogram(counted())
    if not (allow_silence and samples >= HOP_SAMPLES):
        is_silent = spectrogram.audible().sum() < _LEAST_SOUND_SECONDS * FRAME_RATE
        check_has_sound(samples / SAMPLE_RATE, is_silent=is_silent)
    return Sound(spectrogram, follower.finish(), keeper.finish(), np.concatenate(opening))


def check_has_sound(seconds: float, *, is_silent: bool) -> None:
    if round(seconds, 2) < SHORTEST_SECONDS:
        raise AudioError(Fault.TOO_SHORT, f"too short: {seconds:.2f} s, under a second")
    if is_silent:
        raise AudioError(Fault.SILENT, "holds only silence")
