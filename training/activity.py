"""Teach `core.activity` to tell music from talk and applause. The talk is made up by espeak-ng."""

import argparse
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import signal
from sklearn.neural_network import MLPClassifier

from core.arrays import Floats
from core.cues import STEP_FRAMES, cues
from core.decoding import SAMPLE_RATE
from core.spectrogram import HOP_SAMPLES, log_spectrogram
from core.synthesis.encoding import encode
from core.synthesis.hall import crowd
from training.material import WEIGHTS_FOLDER, Venue, coloured, files_in, samples_of, stretch_of, unit

_SECONDS = 16
_SPEAKERS = 160
_ROUNDS = 2
_OTHER_EXAMPLES = 1400
_LANGUAGES = ("en-us", "en-gb", "de", "fr", "es", "it", "ru", "pl", "pt", "sv")
_VOICES = ("m1", "m2", "m3", "m4", "m5", "m6", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt3")


def _talk(rng: np.random.Generator) -> Floats:
    """Nonsense words: only their melody and pace matter."""

    def word() -> str:
        syllables = (
            rng.choice(list("bdfgklmnprstvz")) + rng.choice(list("aeiou")) for _ in range(rng.integers(1, 4))
        )
        return "".join(syllables) + str(rng.choice(["", "", "", "t", "s", "n", "", "", ",", ".", "?", "!"]))

    voice = f"{rng.choice(_LANGUAGES)}+{rng.choice(_VOICES)}"
    manner = ("-v", voice, "-s", str(rng.integers(115, 210)), "-p", str(rng.integers(20, 85)))
    command = ["espeak-ng", "--stdout", *manner, " ".join(word() for _ in range(60))]
    speech = samples_of(subprocess.run(command, capture_output=True, check=True).stdout)
    # People vary their pitch far more than a synthesiser does.
    bends = rng.normal(0, rng.uniform(0.02, 0.2), len(speech) // (SAMPLE_RATE // 4) + 2)
    places = np.cumsum(
        2 ** np.interp(np.arange(len(speech)) / (SAMPLE_RATE // 4), np.arange(len(bends)), bends)
    )
    return unit(np.interp(places[places < len(speech)], np.arange(len(speech)), speech))


def _applause(rng: np.random.Generator) -> Floats:
    length = _SECONDS * SAMPLE_RATE
    claps = rng.lognormal(size=length) * (rng.random(length) < 10 ** rng.uniform(1, 3.5) / SAMPLE_RATE)
    return unit(signal.lfilter([1], [1, -0.98], claps) * rng.normal(size=length))


def _not_music(venue: Venue, talks: list[Floats], rng: np.random.Generator) -> Floats:
    def speaker() -> Floats:
        return stretch_of(talks[rng.integers(len(talks))], _SECONDS, rng)

    match rng.integers(8):
        case 0 | 1 | 2 | 3:
            return speaker()
        case 4:
            return unit(sum((speaker() * rng.random() for _ in range(rng.integers(1, 9))), speaker()))
        case 5:
            return _applause(rng)
        case 6 if rng.random() < 0.3:
            return samples_of(encode(crowd(_SECONDS, seed=int(rng.integers(1000, 10**6)))))
        case _:
            return venue.crowd(_SECONDS, rng)


def _examples(music: Path, venue: Venue, rng: np.random.Generator) -> Iterator[tuple[Floats, bool]]:
    for file in files_in(music):
        samples = samples_of(file)
        yield stretch_of(samples, _SECONDS, rng), True
        yield venue.hear(stretch_of(samples, _SECONDS, rng), rng, snr_db=rng.uniform(3, 25)), True
    talks = [_talk(rng) for _ in range(_SPEAKERS)]
    for number in range(_OTHER_EXAMPLES):
        sound = _not_music(venue, talks, rng)
        yield venue.hear(sound, rng, snr_db=rng.uniform(0, 35)) if number % 3 else coloured(sound, rng), False


def _programme(examples: list[tuple[Floats, bool]], rng: np.random.Generator) -> tuple[Floats, np.ndarray]:
    """The cues and labels of examples played one after another, so that the changes are learned too."""
    parts = [samples[: round(rng.uniform(4, _SECONDS) * SAMPLE_RATE)] for samples, _ in examples]
    rows = cues(log_spectrogram(unit(part) * np.float32(10 ** rng.uniform(-1.7, -0.9)) for part in parts))
    middles = (np.arange(len(rows)) + 0.5) * STEP_FRAMES * HOP_SAMPLES
    owners = np.searchsorted(np.cumsum([len(part) for part in parts[:-1]]), middles)
    return rows, np.array([is_music for _, is_music in examples])[owners]


def train(music: Path, crowds: Path, rooms: Path) -> None:
    rng = np.random.default_rng(0)
    venue = Venue(*([samples_of(file) for file in files_in(folder)] for folder in (rooms, crowds)))
    examples = list(_examples(music, venue, rng))
    rounds = [_programme([examples[n] for n in rng.permutation(len(examples))], rng) for _ in range(_ROUNDS)]
    table, labels = (np.concatenate(column) for column in zip(*rounds, strict=True))
    mean, spread = table.mean(axis=0), table.std(axis=0)
    model = MLPClassifier((48,), activation="tanh", alpha=0.1, max_iter=300, random_state=0)
    model.fit((table - mean) / spread, labels)
    (hidden, output), (hidden_bias, output_bias) = model.coefs_, model.intercepts_
    np.savez(
        WEIGHTS_FOLDER / "activity.npz",
        hidden=hidden / spread[:, np.newaxis],
        hidden_bias=hidden_bias - (mean / spread) @ hidden,
        output=output[:, 0],
        output_bias=output_bias,
    )
    print(f"Right on {model.score((table - mean) / spread, labels):.3f} of its {len(table)} training rows")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.activity", description=__doc__)
    parser.add_argument("music", type=Path, help="several hundred clips of all genres")
    parser.add_argument("crowds", type=Path, help="recordings of crowds and applause")
    parser.add_argument("rooms", type=Path, help="impulse responses")
    train(**vars(parser.parse_args()))
