"""Play a song: the same notes on other instruments, in any key and tempo."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.songs import BEATS_PER_BAR, Part, Song

_CYCLE = np.linspace(0, 2 * np.pi, 2048, endpoint=False)
_RELEASE_SECONDS = 0.04


@dataclass(frozen=True)
class Instrument:
    harmonics: tuple[float, ...]
    attack_seconds: float
    decay_seconds: float
    vibrato_semitones: float = 0.0

    def sound(self, hertz: float, seconds: float) -> Doubles:
        times = np.arange(round(seconds * RATE)) / RATE
        bent = hertz * 2 ** (self.vibrato_semitones * np.sin(2 * np.pi * 5.5 * times) / 12)
        cycle = np.zeros(len(_CYCLE))
        for number, level in enumerate(self.harmonics, start=1):
            if number * hertz < RATE / 2:
                cycle += level * np.sin(number * _CYCLE)
        wave = cycle[(np.cumsum(bent) * len(cycle) / RATE).astype(int) % len(cycle)] / cycle.std()
        edges = np.minimum(times / self.attack_seconds, (seconds - times) / _RELEASE_SECONDS)
        return np.asarray(wave * np.minimum(edges, 1) * np.exp(-times / self.decay_seconds))


@dataclass(frozen=True)
class Band:
    instruments: Mapping[Part, Instrument]
    looseness_seconds: float  # The spread of each note around its beat.
    drum_level: float


STUDIO_BAND = Band(
    {
        "melody": Instrument((1, 0.5, 0.4, 0.2, 0.15, 0.1), 0.02, 2),
        "chords": Instrument((1, 0.6, 0.3, 0.25, 0.1, 0.1, 0.05, 0.05), 0.005, 0.8),
        "bass": Instrument((1, 0.6, 0.25, 0.1), 0.01, 0.9),
    },
    looseness_seconds=0.003,
    drum_level=0.6,
)
LIVE_BAND = Band(
    {
        "melody": Instrument((1, 0.25, 0.6, 0.15, 0.35, 0.1, 0.2), 0.05, 4, vibrato_semitones=0.15),
        "chords": Instrument((1, 0.8, 0.5, 0.6, 0.1, 0.3), 0.03, 3),
        "bass": Instrument((1, 0.8, 0.6, 0.4, 0.3, 0.2), 0.005, 0.5),
    },
    looseness_seconds=0.02,
    drum_level=1.2,
)

_LEVELS: Mapping[Part, float] = {"melody": 1.0, "chords": 0.45, "bass": 0.8}


def play(
    song: Song, band: Band = STUDIO_BAND, *, semitones: float = 0, tempo: float = 1, seed: int = 0
) -> Floats:
    """Mono samples at `RATE`, peaking at 0.9."""
    rng = np.random.default_rng(seed)
    beat_seconds = 60 / song.bpm / tempo
    mix = np.zeros(round(song.seconds / tempo * RATE))

    def add(sound: Doubles, beat: float) -> None:
        start = max(0, round((beat * beat_seconds + rng.normal(0, band.looseness_seconds)) * RATE))
        room = mix[start : start + len(sound)]
        room += sound[: len(room)] * rng.uniform(0.8, 1.2)

    for note in song.notes:
        hertz = 440 * 2 ** ((note.pitch + semitones - 69) / 12)
        sound = band.instruments[note.part].sound(hertz, note.beats * beat_seconds)
        add(_LEVELS[note.part] * sound, note.start_beats)
    for beat in range(song.bars * BEATS_PER_BAR):
        add(band.drum_level * _drum(rng, snare=beat % 2 == 1), beat)
    return np.asarray(0.9 * mix / np.abs(mix).max(), np.float32)


def _drum(rng: np.random.Generator, *, snare: bool) -> Doubles:
    times = np.arange(RATE // 5) / RATE
    kick = 2 * np.sin(2 * np.pi * (50 * times + 2 * (1 - np.exp(-times / 0.02))))
    return np.asarray((rng.normal(size=len(times)) if snare else kick) * np.exp(-times / 0.04))
