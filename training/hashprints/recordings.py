"""Real music, real singers and synthetic crowds, as spectrograms."""

from collections.abc import Iterable
from io import BytesIO
from pathlib import Path

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d

from gigprint.core.arrays import Floats, Levels
from gigprint.core.audio.load import load_sound
from gigprint.core.dsp.spectrogram import BINS, FRAME_RATE, Spectrogram, log_spectrogram, to_levels
from gigprint.core.pitch.table import BINS_PER_SEMITONE, LOWEST_PITCH
from gigprint.core.pitch.tuning import cents_from_standard
from training.material import stretch_of, unit
from training.talk import applause, talk

_NOISES, _NOISE_SECONDS = 160, 20
_SUNG_BINS = slice(36, 200)  # From 92 Hz to 990 Hz.


def spectrogram_of(file: Path) -> Spectrogram:
    return load_sound(BytesIO(file.read_bytes())).spectrogram


def joined(spectrograms: Iterable[Spectrogram]) -> dict[str, np.ndarray]:
    every = list(spectrograms)
    return {
        "levels": np.concatenate([one.levels for one in every]),
        "ends": np.cumsum([len(one) for one in every]),
        "cents": np.array([cents_from_standard(one) for one in every]),
    }


def read_stems(folder: Path) -> dict[str, np.ndarray]:
    """Each NAME.voice.* has a NAME.mix.*, or a NAME.backing.* and a NAME.pitch.csv of seconds and pitches."""
    mixes, voices, pitches, seen = [], [], [], set()
    for file in sorted(folder.glob("*.voice.*")):
        voice = spectrogram_of(file)
        if voice.to_bytes() in seen:  # A copy would count as another song.
            continue
        seen.add(voice.to_bytes())
        if (labels := file.with_name(f"{file.name.split('.')[0]}.pitch.csv")).exists():
            seconds, labelled = np.loadtxt(labels, delimiter=",", skiprows=1).T
            pitch = labelled.take(np.searchsorted(seconds, np.arange(len(voice)) / FRAME_RATE), mode="clip")
            backing = spectrogram_of(Path(str(file).replace(".voice.", ".backing."))).magnitudes() ** 2
            power = voice.magnitudes()[: len(backing)] ** 2
            mix = Spectrogram(to_levels(backing[: len(power)] + 0.6 * power * backing.mean() / power.mean()))
        else:
            pitch, mix = _pitch_of(voice), spectrogram_of(Path(str(file).replace(".voice.", ".mix.")))
        mixes.append(mix[: len(voice)])
        voices.append(voice.magnitudes()[: len(mix)] ** 2)
        pitches.append(pitch[: len(mix)])
    power, pitch = np.concatenate(voices), np.concatenate(pitches).astype(np.float32)
    held = (pitch > 0) & (maximum_filter1d(pitch, 3) - minimum_filter1d(pitch, 3) < 1.2)
    frames = power[held] / power[held].sum(axis=1, keepdims=True)
    return joined(mixes) | {"pitches": pitch, "voices": frames, "voice_pitches": pitch[held]}


def _pitch_of(voice: Spectrogram) -> Floats:
    """Of a voice alone, by harmonic summation. 0 is unvoiced."""
    roots = np.pad(voice.magnitudes() ** 0.6, ((0, 0), (0, BINS)))
    offsets = [round(12 * BINS_PER_SEMITONE * np.log2(n)) for n in range(1, 8)]
    sums = np.sum([0.85**n * roots[:, offset:][:, _SUNG_BINS] for n, offset in enumerate(offsets)], axis=0)
    best = sums.max(axis=1)
    voiced = (best > 0.3 * np.percentile(best, 90)) & (best > 1.9 * sums.mean(axis=1))
    return np.asarray(voiced * (LOWEST_PITCH + (_SUNG_BINS.start + sums.argmax(axis=1)) / BINS_PER_SEMITONE))


def synthetic_noises() -> Levels:
    """Talk, babble, applause and hiss, shaped (noises, frames, bins). The first is white."""
    rng = np.random.default_rng(0)
    talks = [talk(rng) for _ in range(24)]

    def speaker() -> Floats:
        return stretch_of(
            talks[rng.integers(len(talks))], _NOISE_SECONDS, rng, speed=2 ** rng.uniform(-0.2, 0.5)
        )

    def noise(number: int) -> Floats:
        hiss = rng.normal(size=len(babble := speaker()))
        if number == 0:
            return unit(hiss)
        babble = sum((speaker() * rng.random() for _ in range(rng.choice([0, 1, 3, 6, 12, 20]))), babble)
        claps = np.resize(applause(rng), len(hiss)) * rng.choice([0, 0, 0, 1, 4])
        return unit(unit(babble) + claps + hiss * rng.uniform(0, 0.5) ** 2)

    return np.array([log_spectrogram([noise(number) / np.float32(10)]).levels for number in range(_NOISES)])
