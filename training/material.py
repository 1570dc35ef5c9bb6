"""Read folders of audio, and put sound through rooms and crowds. All samples are at `SAMPLE_RATE`."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft, signal

from gigprint.core.arrays import Floats
from gigprint.core.audio.decoding import decode
from gigprint.core.audio.sources import open_source
from gigprint.core.dsp.framing import SAMPLE_RATE

WEIGHTS_FOLDER = Path(__file__).parents[1] / "core" / "weights"


def files_in(folder: Path) -> Iterator[Path]:
    for parent, _, names in sorted(os.walk(folder, followlinks=True)):
        yield from (Path(parent, name) for name in sorted(names))


def samples_of(source: Path | bytes) -> Floats:
    with open_source(source) as file:
        return np.concatenate(list(decode(file)))


def unit(samples: np.ndarray) -> Floats:
    return np.asarray(samples / (samples.std() + 1e-9), np.float32)


def stretch_of(samples: Floats, seconds: float, rng: np.random.Generator, *, speed: float = 1) -> Floats:
    """From a random place, looped if need be. `speed` moves pitch and tempo together."""
    length = round(seconds * SAMPLE_RATE)
    places = rng.integers(max(1, len(samples) - round(length * speed))) + speed * np.arange(length)
    return unit(np.interp(places % len(samples), np.arange(len(samples)), samples))


@dataclass(frozen=True)
class Venue:
    rooms: list[Floats]  # Impulse responses.
    crowds: list[Floats]

    @classmethod
    def of(cls, rooms: Path, crowds: Path) -> "Venue":
        return cls(*([samples_of(file) for file in files_in(folder)] for folder in (rooms, crowds)))

    def crowd(self, seconds: float, rng: np.random.Generator) -> Floats:
        """A few recordings must stand for all crowds, so each is played at another speed."""
        recording = self.crowds[rng.integers(len(self.crowds))]
        return stretch_of(recording, seconds, rng, speed=2 ** rng.uniform(-0.5, 0.5))

    def hear(self, sound: Floats, rng: np.random.Generator, *, snr_db: float) -> Floats:
        """From anywhere between the stage and the back, through a phone that colours and overdrives."""
        room = self.rooms[rng.integers(len(self.rooms))]
        echoing = signal.oaconvolve(sound, room[np.abs(room).argmax() :])[: len(sound)]
        mix = unit(unit(echoing) + unit(sound) * max(0, rng.uniform(-1.5, 1.5)))
        mix += self.crowd(len(sound) / SAMPLE_RATE, rng) * np.float32(10 ** (-snr_db / 20))
        return np.asarray(np.tanh(coloured(mix, rng) * rng.uniform(0.1, 0.7)), np.float32)


def coloured(samples: Floats, rng: np.random.Generator) -> Floats:
    """Through a random equaliser, with the bass and sometimes the treble cut."""
    size = fft.next_fast_len(len(samples))
    hertz = fft.rfftfreq(size, 1 / SAMPLE_RATE) + 1
    decibels = np.interp(np.log2(hertz), np.arange(5, 14), rng.normal(0, 4, 9))
    cuts = (1 + (rng.uniform(20, 250) / hertz) ** 4) * (1 + (hertz / rng.uniform(3300, 12_000)) ** 40)
    return unit(fft.irfft(fft.rfft(samples, size) * 10 ** (decibels / 20) / cuts**0.5, size)[: len(samples)])
