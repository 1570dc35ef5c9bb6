"""Teach `core.activity.detector` to tell music from talk and applause. The talk is made up by espeak-ng."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from sklearn.neural_network import MLPClassifier

from gigprint.core.activity.features import STEP_FRAMES, activity_features
from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.spectrogram import HOP_SAMPLES, log_spectrogram
from training.material import WEIGHTS_FOLDER, Venue, coloured, files_in, samples_of, stretch_of, unit
from training.talk import SECONDS, not_music, talk

_SPEAKERS = 160
_ROUNDS = 2
_OTHER_EXAMPLES = 1400


def _examples(music: Path, venue: Venue, rng: np.random.Generator) -> Iterator[tuple[Floats, bool]]:
    for file in files_in(music):
        samples = samples_of(file)
        yield stretch_of(samples, SECONDS, rng), True
        yield venue.hear(stretch_of(samples, SECONDS, rng), rng, snr_db=rng.uniform(3, 25)), True
    talks = [talk(rng) for _ in range(_SPEAKERS)]
    for number in range(_OTHER_EXAMPLES):
        sound = not_music(venue, talks, rng)
        yield venue.hear(sound, rng, snr_db=rng.uniform(0, 35)) if number % 3 else coloured(sound, rng), False


def _programme(examples: list[tuple[Floats, bool]], rng: np.random.Generator) -> tuple[Floats, np.ndarray]:
    """The cues and labels of examples played one after another, so that the changes are learned too."""
    parts = [samples[: round(rng.uniform(4, SECONDS) * SAMPLE_RATE)] for samples, _ in examples]
    rows = activity_features(
        log_spectrogram(unit(part) * np.float32(10 ** rng.uniform(-1.7, -0.9)) for part in parts)
    )
    middles = (np.arange(len(rows)) + 0.5) * STEP_FRAMES * HOP_SAMPLES
    owners = np.searchsorted(np.cumsum([len(part) for part in parts[:-1]]), middles)
    return rows, np.array([is_music for _, is_music in examples])[owners]


def train(music: Path, crowds: Path, rooms: Path) -> None:
    rng = np.random.default_rng(0)
    venue = Venue.of(rooms, crowds)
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
