"""A new guitar for every example: plucked strings as sums of decaying partials, in a body or a pickup.

A sound font has a handful of guitars, each perfectly in tune and evenly played.
"""

import numpy as np
from numpy.random import Generator
from scipy import signal

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from training.chords.parts import Note
from training.material import unit

_BLOCK = 128
_RELEASE = np.linspace(1, 0, 300, dtype=np.float32)
_BODY_MODES = 60


def pluck(notes: list[Note], seconds: float, cents: float, rng: Generator) -> Floats:
    mix = np.zeros(round(seconds * SAMPLE_RATE), np.float32)
    is_electric, sourness = rng.random() < 0.35, rng.uniform(2, 14)
    strings = _Strings(is_electric, rng)
    for pitch in {note.pitch for note in notes}:
        own = [note for note in notes if note.pitch == pitch and note.start < seconds]
        longest = max([0, *(note.end - note.start for note in own)])
        tone = strings.tone(pitch + (cents + rng.normal(0, sourness)) / 100, longest + 0.1)
        for note in own:
            rung = note.force**2 * tone[: len(_RELEASE) + round(max(0, note.end - note.start) * SAMPLE_RATE)]
            rung[-len(_RELEASE) :] *= _RELEASE
            into = mix[round(note.start * SAMPLE_RATE) :][: len(rung)]
            into += rung[: len(into)]
    return unit(mix if is_electric else signal.oaconvolve(mix, _body(rng))[: len(mix)])


def overdriven(samples: Floats, gain: float, rng: Generator) -> Floats:
    """Through an amplifier that clips unevenly, and its loudspeaker."""
    tight = signal.lfilter(*signal.butter(1, rng.uniform(60, 700), "high", fs=SAMPLE_RATE), samples)
    clipped = np.tanh(unit(signal.resample_poly(tight, 2, 1)) * gain + np.float32(rng.uniform(0, 0.4)))
    cabinet = signal.butter(2, [80, rng.uniform(2000, 5000)], "bandpass", fs=SAMPLE_RATE)
    return unit(signal.lfilter(*cabinet, signal.resample_poly(clipped - clipped.mean(), 1, 2)))


class _Strings:
    def __init__(self, is_electric: bool, rng: Generator) -> None:
        self._rng = rng
        self._plucked_at, self._pickup_at = rng.uniform(0.07, 0.35), rng.uniform(0.05, 0.27) * is_electric
        self._slope = rng.uniform(0.4, 1.7)
        self._stiffness = 10 ** rng.uniform(-5, -3.7)
        self._loss, self._treble_loss = 2 ** rng.uniform(-1.3, 1.5), 2 ** rng.uniform(-1, 3)
        self._pick_noise = 10 ** rng.uniform(-2, -0.3)

    def tone(self, pitch: float, seconds: float) -> Floats:
        """Each partial swings in two planes, which die at different rates and beat against each other."""
        rng, fundamental = self._rng, 440 * 2 ** ((pitch - 69) / 12)
        orders = np.tile(np.arange(1, max(2, min(30, int(0.42 * SAMPLE_RATE / fundamental)))), (2, 1))
        hertz = fundamental * orders * np.sqrt(1 + self._stiffness * orders**2)
        hertz *= 1 + rng.normal(0, 0.0007, hertz.shape)
        levels = np.sin(np.pi * orders * self._plucked_at * rng.uniform(0.8, 1.2)) / orders**self._slope
        if self._pickup_at:
            levels *= np.sin(np.pi * orders * self._pickup_at * rng.uniform(0.9, 1.2))
        levels *= rng.lognormal(0, 0.35, hertz.shape) * [[1], [0.4]]
        losses = (self._loss + self._treble_loss * (hertz / 1000) ** 1.5) * rng.lognormal(0, 0.4, hertz.shape)
        poles = (2j * np.pi * hertz - losses * [[1.5], [0.6]]).ravel() / SAMPLE_RATE
        starts = np.arange(0, seconds * SAMPLE_RATE + _BLOCK, _BLOCK)[:, np.newaxis]
        blocks = (levels.ravel() * np.exp(starts * poles)) @ np.exp(np.outer(poles, np.arange(_BLOCK)))
        tone = blocks.imag.ravel() / np.linalg.norm(levels)
        tone[: len(_RELEASE)] += self._pick_noise * rng.normal(size=len(_RELEASE)) * _RELEASE**3
        return np.asarray(tone * rng.lognormal(0, 0.35), np.float32)


def _body(rng: Generator) -> Floats:
    """The air's resonance, the top's, and many weaker ones above."""
    hertz = np.array([rng.uniform(90, 125), rng.uniform(170, 240), *2 ** rng.uniform(8, 12.2, _BODY_MODES)])
    widths = np.pi * hertz / rng.uniform(12, 45, len(hertz))
    times = np.arange(SAMPLE_RATE // 5)[:, np.newaxis] / SAMPLE_RATE
    modes = np.exp(-widths * times) * np.sin(2 * np.pi * hertz * times) * 2 * widths / SAMPLE_RATE
    response = modes @ (rng.normal(size=len(hertz)) * [2.5, 2.5, *[1] * _BODY_MODES])
    response[0] += rng.uniform(0.3, 1.2)
    return np.asarray(response, np.float32)
