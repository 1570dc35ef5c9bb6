"""Rooms and crowds without end, so that no model leans on the few that were recorded."""

from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import fft, signal

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from training.material import Venue, coloured, files_in, samples_of, stretch_of, unit
from training.talk import SECONDS, applause, talk

_ROOMS, _CROWDS, _SPEAKERS = 400, 40, 24
_RECORDED_SHARE = 0.4
_OCTAVES_HZ = 125 * 2 ** np.arange(6)


def varied_venue(crowds: Path, rng: Generator) -> Venue:
    """Synthetic rooms, and synthetic crowds beside the recorded ones in the folder."""
    talks = [talk(rng) for _ in range(_SPEAKERS)]
    rooms = [room(rng) for _ in range(_ROOMS)]
    recordings = [samples_of(file) for file in files_in(crowds)]
    recorded = [
        stretch_of(recordings[number % len(recordings)], SECONDS, rng)
        for number in range(round(_RECORDED_SHARE * _CROWDS))
    ]
    made = [_crowd(talks, rooms[number], rng) for number in range(_CROWDS - len(recorded))]
    return Venue(rooms, [*recorded, *made])


def room(rng: Generator) -> Floats:
    """The direct sound, a few early reflections, and a tail in which each octave dies at its own pace."""
    seconds = 2 ** rng.uniform(-1.6, 1.8)
    times = np.arange(length := fft.next_fast_len(round(seconds * SAMPLE_RATE))) / SAMPLE_RATE
    decays = seconds * 2 ** (np.linspace(0.3, -0.9, 6) * rng.uniform(0, 1.5) + rng.normal(0, 0.15, 6))
    octaves = np.log2(fft.rfftfreq(length, 1 / SAMPLE_RATE) + 1)
    bands = [np.interp(octaves, np.log2(_OCTAVES_HZ), row) for row in np.eye(6)]
    noise = fft.irfft(fft.rfft(rng.normal(size=length)) * bands, length)
    tail = (noise * 10 ** (rng.normal(0, 0.15, (6, 1)) - 3 * times / decays[:, np.newaxis])).sum(axis=0)
    tail *= -np.expm1(-times / rng.uniform(0.002, 0.04 * seconds))
    response = tail / np.linalg.norm(tail)
    direct = max(10 ** (rng.uniform(-18, 3) / 20), 2 * np.abs(response).max())
    echoes = rng.integers(10, round((0.02 + 0.04 * seconds) * SAMPLE_RATE), rng.integers(2, 12))
    response[echoes] = direct * rng.uniform(-0.5, 0.7, len(echoes))
    response[0] = direct
    return np.asarray(response, np.float32)


def _crowd(talks: list[Floats], response: Floats, rng: Generator) -> Floats:
    """Talk near and far, and sometimes applause, cutlery or the ventilation."""
    voices = [
        stretch_of(talks[rng.integers(len(talks))], SECONDS, rng, speed=2 ** rng.uniform(-0.2, 0.6))
        * rng.lognormal(0, 0.6)
        for _ in range(rng.choice([2, 4, 8, 16, 30]))
    ]
    mix = unit(np.sum(voices, axis=0))
    rumble = unit(signal.lfilter([1], [1, -rng.uniform(0.7, 0.99)], rng.normal(size=len(mix))))
    for other in (applause(rng), _clinks(rng), rumble):
        mix += other * np.float32(rng.lognormal(-0.5, 1) * (rng.random() < 0.4))
    return coloured(signal.oaconvolve(mix, response)[: len(mix)], rng)


def _clinks(rng: Generator) -> Floats:
    mix, times = np.zeros((SECONDS + 1) * SAMPLE_RATE), np.arange(SAMPLE_RATE // 2) / SAMPLE_RATE
    for start in rng.integers(SECONDS * SAMPLE_RATE, size=rng.integers(5, 60)):
        modes = np.sin(2 * np.pi * rng.uniform(900, 5000, (3, 1)) * times).sum(axis=0)
        mix[start : start + len(times)] += modes * np.exp(-times * rng.uniform(12, 90)) * rng.lognormal()
    return unit(mix[: SECONDS * SAMPLE_RATE])
