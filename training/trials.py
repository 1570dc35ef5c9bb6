"""A library and recordings with known answers, on which the decision is fitted.

Every hall and crowd here is synthetic, so that measured ones stay free for testing.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import Spectrogram, log_spectrogram
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.bands import LIVE_BAND, STUDIO_BAND, Band, play
from gigprint.core.synthesis.songs import compose
from training.material import Venue, files_in, samples_of, stretch_of, unit
from training.talk import SECONDS, applause, talk

# The twelve-bar blues, and I-V-vi-IV.
PROGRESSIONS = ((0, 0, 0, 0, 3, 3, 0, 0, 4, 3, 0, 0), (0, 4, 5, 3))

_CLIP_SECONDS = (4, 6, 9, 9, 9, 14, 20)
_EXCERPT_SECONDS, _EXCERPTS_PER_VERSION, _CLIPS_PER_VERSION = 20, 6, 4
_TRACKS_PER_PROGRESSION, _CLIPS_PER_PROGRESSION = 4, 10


@dataclass(frozen=True)
class Trial:
    kind: str
    excerpts: list[Spectrogram]  # Several for a long recording.
    answer: int | None  # The track, by its place in the library.


@dataclass
class Trials:
    library: list[Spectrogram] = field(default_factory=list)
    trials: list[Trial] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._rng = np.random.default_rng(0)
        self._venue = synthetic_venue(self._rng)

    def add_song(self, folder: Path) -> None:
        """The first file is the track, and the others are other performances of it."""
        track, *others = map(samples_of, files_in(folder))
        answer, length = self._add_track(track), _EXCERPT_SECONDS * SAMPLE_RATE
        for other in others:
            start = self._rng.integers(max(1, len(other) - _EXCERPTS_PER_VERSION * length))
            starts = range(start, len(other) - length, length)[:_EXCERPTS_PER_VERSION]
            excerpts = [log_spectrogram([other[start : start + length]]) for start in starts]
            self.trials.append(Trial("version", excerpts, answer))
            for _ in range(_CLIPS_PER_VERSION):
                self._add_clip("version", other, answer, self._hall_or_none())

    def add_artist(self, files: list[Path]) -> None:
        """One file in three is a track. The rest are absent songs by an artist in the library."""
        for number, samples in enumerate(map(samples_of, files)):
            if number % 3 == 0:
                self._add_track(samples)
            else:
                self._add_clip("same artist", samples, None, self._hall_or_none())

    def add_music(self, file: Path) -> None:
        self._add_track(samples_of(file))

    def add_songs_on_the_same_chords(self, seeds: Iterator[int]) -> None:
        for chords in PROGRESSIONS:
            for _ in range(_TRACKS_PER_PROGRESSION):
                self._add_track(synthetic_song(next(seeds), chords, STUDIO_BAND))
            for _ in range(_CLIPS_PER_PROGRESSION):
                song = synthetic_song(next(seeds), chords, LIVE_BAND)
                self._add_clip("same chords", song, None, self._hall_or_none())

    def _add_track(self, samples: Floats) -> int:
        self.library.append(log_spectrogram([samples]))
        self._add_clip("recording", samples, len(self.library) - 1, self._rng.uniform(-24, -6))
        return len(self.library) - 1

    def _add_clip(self, kind: str, samples: Floats, answer: int | None, snr_db: float | None) -> None:
        clip = stretch_of(samples, self._rng.choice(_CLIP_SECONDS), self._rng)
        heard = clip if snr_db is None else self._venue.hear(clip, self._rng, snr_db=snr_db)
        self.trials.append(Trial(kind, [log_spectrogram([heard / np.float32(10)])], answer))

    def _hall_or_none(self) -> float | None:
        return self._rng.uniform(2, 15) if self._rng.random() < 0.5 else None


def synthetic_song(seed: int, chords: tuple[int, ...], band: Band) -> Floats:
    played = play(compose(seed, seconds=45, progression=chords), band, seed=seed)
    return np.asarray(signal.resample_poly(played, SAMPLE_RATE, RATE), np.float32)


def synthetic_venue(rng: Generator) -> Venue:
    def room() -> Floats:
        times = np.arange(round((seconds := rng.uniform(0.5, 2.5)) * SAMPLE_RATE)) / SAMPLE_RATE
        return unit(rng.normal(size=len(times)) * 10 ** (-3 * times / seconds) * (1 + 20 * (times == 0)))

    def crowd() -> Floats:
        speakers = [
            stretch_of(talks[n], SECONDS, rng) for n in rng.integers(len(talks), size=rng.integers(2, 16))
        ]
        return unit(unit(np.sum(speakers, axis=0)) + applause(rng) * rng.uniform(0, 0.7))

    talks = [talk(rng) for _ in range(10)]
    return Venue([room() for _ in range(20)], [crowd() for _ in range(20)])
