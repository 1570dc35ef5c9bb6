"""Perform passages of MIDI arrangements, whose beats and bars are known, and keep what the network sees."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import fluidsynth
import numpy as np
import symusic
from numpy.random import Generator
from scipy import signal
from scipy.ndimage import gaussian_filter1d

from gigprint.core.arrays import Doubles, Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.sound import Sound
from gigprint.core.rhythm.onsets import onset_features
from training.beats.examples import FRAMES, SECONDS, marks
from training.material import Venue, coloured, unit
from training.takes import heard
from training.venues import varied_venue

_DRUM_CHANNEL, _DRUM_BANK = 9, 128
_MELODIC_CHANNELS = [channel for channel in range(16) if channel != _DRUM_CHANNEL]
# Programs of General MIDI: piano, guitar, strings, orchestra, and choir with organ.
_ENSEMBLES = (
    (0,),
    (0, 6, 24, 25),
    (40, 41, 42, 48),
    (40, 45, 48, 48, 49, 60, 68, 70, 71, 73),
    (19, 49, 52, 57),
)
_GRID = 8  # Points for each beat, on which time is bent.


class Part(NamedTuple):
    starts: Doubles  # In beats.
    ends: Doubles
    pitches: np.ndarray
    velocities: np.ndarray
    program: int | None  # None for drums.


class Passage(NamedTuple):
    parts: list[Part]
    bpm: float
    beats: int
    downbeats: Doubles


def _passage(file: Path, rng: Generator) -> Passage | None:
    """None for a damaged file, and for one that was played in freely, with no regard for its grid."""
    try:
        score = symusic.Score(file)
    except RuntimeError:
        return None
    ticks, tracks = score.ticks_per_quarter, [track for track in score.tracks if len(track.notes) > 8]
    first = int(rng.uniform(0, 0.8) * score.end() / ticks)
    bpm = next((t.qpm for t in reversed(score.tempos) if t.time <= (first + 8) * ticks), 120)
    meter = next((m for m in reversed(score.time_signatures) if m.time <= first * ticks), None)
    if not 55 < bpm < 230 or (meter and (meter.denominator != 4 or meter.numerator not in (2, 3, 4))):
        return None
    beats, parts = round(2 * SECONDS * bpm / 60), []
    for track in tracks:
        notes, controls = track.notes.numpy(), track.controls.numpy()
        starts, ends = notes["time"] / ticks - first, (notes["time"] + notes["duration"]) / ticks - first
        volume = max(controls["value"][controls["number"] == 7], default=100) / 110
        if (inside := (starts > -0.1) & (starts < beats)).any():
            velocities, program = notes["velocity"][inside] * volume, None if track.is_drum else track.program
            parts.append(Part(starts[inside], ends[inside], notes["pitch"][inside], velocities, program))
    onsets = np.concatenate([np.empty(0), *(part.starts for part in parts)])
    on_beat, off_beat = (np.sum(np.abs((onsets + half) % 1 - 0.5) < 0.08) for half in (0.5, 0))
    if on_beat < max(beats, 0.3 * len(onsets), 0.9 * off_beat) or onsets.max() < beats - 4:
        return None
    origin, bar = (meter.time / ticks, meter.numerator) if meter else (0, 4)
    return Passage(parts, bpm, beats, np.arange((origin - first) % bar, beats, bar))


def _clock(passage: Passage, rng: Generator, *, rubato: float) -> Doubles:
    """The second of each point of the grid, in another tempo that drifts, and sometimes swings."""
    points = _GRID * (passage.beats + 1)
    drifts = (gaussian_filter1d(rng.normal(size=points), width) * width**0.5 for width in (4, 30))
    steps = np.exp(rubato * np.sum(list(drifts), axis=0)) * 60 / passage.bpm / _GRID
    swing = rng.uniform(0.1, 0.4) * (rng.random() < 0.12)
    steps *= np.where(np.arange(points) % _GRID < _GRID / 2, 1 + swing, 1 - swing)
    return np.asarray(np.cumsum([0, *steps]) * 2 ** np.clip(rng.normal(0, 0.12 + rubato), -0.4, 0.4))


class Orchestra:
    def __init__(self, fonts: Sequence[Path], venue: Venue) -> None:
        quiet = {"synth.reverb.active": 0, "synth.chorus.active": 0, "synth.polyphony": 48}
        self._synth, self._venue = fluidsynth.Synth(0.25, SAMPLE_RATE, **quiet), venue
        self._fonts = [self._synth.sfload(str(font)) for font in fonts]

    def example(self, passage: Passage, rng: Generator) -> tuple[Floats, Floats]:
        is_chamber = rng.random() < 0.35
        clock = _clock(passage, rng, rubato=rng.uniform(0.01, 0.1) if is_chamber else rng.uniform(0, 0.02))
        grid = np.arange(len(clock)) / _GRID
        ensemble = _ENSEMBLES[rng.integers(len(_ENSEMBLES))]
        drums_level = 0 if is_chamber or rng.random() < 0.12 else rng.uniform(0.45, 1.15)
        channels, events = iter(_MELODIC_CHANNELS), list[tuple[float, int, int, int]]()
        for part in passage.parts[: len(_MELODIC_CHANNELS)]:
            if (part.program is None and not drums_level) or (events and rng.random() < 0.15):
                continue
            font = self._fonts[rng.integers(len(self._fonts))]
            if part.program is None:
                channel, level, slip = _DRUM_CHANNEL, drums_level, rng.uniform(0, 0.012)
                self._synth.program_select(channel, font, _DRUM_BANK, 0)
            else:
                channel, level, slip = next(channels), rng.uniform(0.6, 1.15), rng.uniform(0, 0.025)
                self._synth.program_select(
                    channel, font, 0, int(rng.choice(ensemble)) if is_chamber else part.program
                )
                self._synth.cc(channel, 1, int(rng.integers(127)) * (rng.random() < 0.4))  # Vibrato.
            starts = np.interp(part.starts, grid, clock) + rng.normal(0, slip, len(part.starts))
            ends = np.maximum(np.interp(part.ends, grid, clock) - 0.03, starts + 0.04)
            forces = (part.velocities * level * rng.lognormal(0, 0.12, len(starts))).clip(1, 127).astype(int)
            for times, velocities in ((starts, forces), (ends, 0 * forces)):
                events += [
                    (t, channel, p, v)
                    for t, p, v in zip(
                        times.tolist(), part.pitches.tolist(), velocities.tolist(), strict=True
                    )
                ]
        sound = heard(self._recorded(self._played(events), rng, is_chamber=is_chamber), opus=False)
        features = onset_features(Sound(sound.spectrogram, None) if rng.random() < 0.03 else sound)
        return features[:FRAMES], marks(clock[::_GRID], np.interp(passage.downbeats, grid, clock))

    def _played(self, events: list[tuple[float, int, int, int]]) -> Floats:
        for channel in range(16):
            self._synth.all_sounds_off(channel)
        blocks, done = [], 0
        for time, *note in [*sorted(e for e in events if e[0] < SECONDS), (SECONDS + 0.1, 0, 0, 0)]:
            if (due := round(time * SAMPLE_RATE) - done) > 64:
                blocks.append(self._synth.get_samples(due))
                done += due
            self._synth.noteon(*note)
        stereo = np.concatenate(blocks).astype(np.float32)
        return unit(stereo[::2] + stereo[1::2])

    def _recorded(self, dry: Floats, rng: Generator, *, is_chamber: bool) -> Floats:
        if rng.random() < 0.2:
            return self._venue.hear(dry, rng, snr_db=rng.uniform(3, 20))
        echo = unit(signal.oaconvolve(dry, self._venue.rooms[rng.integers(len(self._venue.rooms))]))
        mix = dry + echo[: len(dry)] * np.float32(rng.uniform(0, 3 if is_chamber else 0.8))
        mix += self._venue.crowd(len(dry) / SAMPLE_RATE, rng) * np.float32(10 ** rng.uniform(-2.5, -0.7))
        return np.asarray(np.tanh(coloured(mix, rng) * rng.uniform(0.1, 0.8)), np.float32)


def render(out: Path, arrangements: Path, crowds: Path, fonts: list[Path], count: int) -> None:
    rng, files = np.random.default_rng(0), sorted(arrangements.rglob("*.mid"))
    orchestra, examples = Orchestra(fonts, varied_venue(crowds, rng)), list[tuple[Floats, Floats]]()
    while len(examples) < count:
        if passage := _passage(files[rng.integers(len(files))], rng):
            examples.append(orchestra.example(passage, rng))
    features, targets = (np.array(column, np.float16) for column in zip(*examples, strict=True))
    np.savez(out, allow_pickle=False, features=features, targets=targets)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.beats.render", description=__doc__)
    parser.add_argument("out", type=Path, help="an .npz file")
    parser.add_argument("arrangements", type=Path, help="a folder with MIDI files, at any depth")
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("--fonts", type=Path, nargs="+", required=True, help="General MIDI sound fonts")
    parser.add_argument("--count", type=int, default=1800)
    render(**vars(parser.parse_args()))
