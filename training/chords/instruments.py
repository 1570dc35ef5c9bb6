"""Turn notes, timed in seconds, into samples at `SAMPLE_RATE`: through a sound font, or sung."""

from collections.abc import Sequence
from pathlib import Path

import fluidsynth
import numpy as np
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from training.chords.parts import Note

DRUM_KIT = 128

_RATE = 2 * SAMPLE_RATE  # FluidSynth does not filter what would alias.
_CHANNELS = 5  # Notes are spread over these, so that each can be a little out of tune.
_BEND_PER_CENT = 8192 / 200
_CONTROL_HOP = 105
_VOWELS = ((730, 1090, 2440), (530, 1840, 2480), (300, 2250, 3000), (570, 840, 2410), (330, 870, 2240))


class Sampler:
    def __init__(self, fonts: Sequence[Path]) -> None:
        self._synth = fluidsynth.Synth(0.4, _RATE, **{"synth.reverb.active": 0, "synth.chorus.active": 0})
        self._fonts = [self._synth.sfload(str(font)) for font in fonts]

    def play(self, notes: list[Note], program: int, seconds: float, cents: float, rng: Generator) -> Floats:
        """`program` is a General MIDI instrument, counted from 0, or `DRUM_KIT`."""
        synth, font, sourness = self._synth, self._fonts[rng.integers(len(self._fonts))], rng.uniform(1, 9)
        for channel in range(_CHANNELS):
            synth.all_sounds_off(channel)
            synth.program_select(channel, font, *_bank_and_preset(program))
            synth.pitch_bend(channel, round((cents + rng.normal(0, sourness)) * _BEND_PER_CENT))
        events = [(note.start, note.pitch, int(np.clip(127 * note.force, 20, 127))) for note in notes]
        events += [(max(note.start + 0.03, note.end - 0.02), note.pitch, 0) for note in notes]
        blocks, done = [], 0
        for time, pitch, velocity in [*sorted(e for e in events if e[0] < seconds), (seconds + 0.01, 0, 0)]:
            if (due := round(time * _RATE) - done) > 64:
                blocks.append(synth.get_samples(due))
                done += due
            synth.noteon(pitch % _CHANNELS, pitch, velocity)
        stereo = np.concatenate(blocks).astype(np.float32)
        return _halved(stereo[::2] + stereo[1::2], seconds)


def _bank_and_preset(program: int) -> tuple[int, int]:
    return (DRUM_KIT, 0) if program == DRUM_KIT else (0, program)


def sing(notes: list[Note], seconds: float, cents: float, rng: Generator) -> Floats:
    """A buzz through vowels, with the scoops, drift and vibrato that no sound font has."""
    rate = _RATE / _CONTROL_HOP
    times = np.arange(int(seconds * rate) + 2) / rate
    pitch, level = np.full(len(times), float(notes[0].pitch if notes else 60)), np.zeros(len(times))
    depth, speed, aim = rng.uniform(0, 0.7) ** 2 * 1.5, rng.uniform(4.8, 6.8), rng.uniform(0.05, 0.28)
    for note in notes:
        first, last = np.searchsorted(times, [note.start, note.end])
        age = times[first:] - note.start
        scoop = rng.exponential(0.7) * np.exp(-age / rng.uniform(0.03, 0.13))
        vibrato = depth * np.minimum(age / 0.4, 1) * np.sin(2 * np.pi * speed * age)
        pitch[first:] = note.pitch + rng.normal(0, aim) - scoop + vibrato
        level[first:last] = note.force * np.exp(-age[: last - first] * rng.uniform(0, 1))
    drift = gaussian_filter1d(rng.normal(size=len(times)), 0.05 * rate) * rng.uniform(0.2, 1)
    pitch = gaussian_filter1d(pitch, rng.uniform(0.01, 0.04) * rate) + drift + cents / 100
    places = np.arange(round(seconds * _RATE) + 2) / _RATE
    phase = np.cumsum(np.interp(places, times, 440 * 2 ** ((pitch - 69) / 12))) / _RATE
    buzz = _halved((phase % 1 - 0.5) * np.interp(places, times, gaussian_filter1d(level, 4)), seconds)
    buzz += buzz * rng.normal(0, rng.uniform(0, 0.3), len(buzz)).astype(np.float32)
    voice, size = buzz * np.float32(rng.uniform(0.05, 0.5)), rng.uniform(0.9, 1.2)
    for note in notes:
        span = slice(max(0, int(note.start * SAMPLE_RATE)), max(0, int((note.end + 0.05) * SAMPLE_RATE)))
        for order, hertz in enumerate(_VOWELS[rng.integers(len(_VOWELS))]):
            peak = signal.iirpeak(hertz * size, 4 + 3 * order, fs=SAMPLE_RATE)
            if len(buzz[span]):
                voice[span] += signal.lfilter(*peak, buzz[span])
    return voice


def _halved(samples: np.ndarray, seconds: float) -> Floats:
    halved = signal.resample_poly(samples.astype(np.float32), 1, 2)
    return np.asarray(halved[: round(seconds * SAMPLE_RATE)], np.float32)
