"""Fit the detector of a lone voice or whistle, and write core/weights/voice.npz."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import signal
from sklearn.neural_network import MLPClassifier

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.melody.hum import hums_in
from gigprint.core.melody.tracker import CONTOUR_RATE, track_pitch
from gigprint.core.melody.voice import may_hold_voice, voice_features
from gigprint.core.synthesis.voice import HUM, WHISTLE, intone
from training.material import WEIGHTS_FOLDER, Venue, coloured, files_in, samples_of, stretch_of, unit
from training.talk import talk

_TAKES_OF_A_VOICE, _TALKS = 14, 30


def lone(voice: Floats, venue: Venue, rng: Generator) -> Floats:
    """Sung as it is, or hummed or whistled along its pitch curve, in a room and with some noise."""
    sound = stretch_of(voice, rng.uniform(4, 14), rng, speed=2 ** rng.uniform(-0.25, 0.3))
    if rng.random() < 0.4 and np.isfinite(pitches := track_pitch(sound).pitches).any():
        partials, middle = (
            (WHISTLE, rng.uniform(80, 94)) if rng.random() < 0.6 else (HUM, rng.uniform(46, 66))
        )
        sound = unit(
            intone(
                pitches - np.nanmedian(pitches) + middle,
                CONTOUR_RATE / rng.uniform(0.7, 1),
                partials,
                sample_rate=SAMPLE_RATE,
            )
        )
    return _near(sound, venue, rng)


def _near(sound: Floats, venue: Venue, rng: Generator) -> Floats:
    room = venue.rooms[rng.integers(len(venue.rooms))][: SAMPLE_RATE // 2]
    echo = unit(signal.oaconvolve(sound, room)[: len(sound)]) * 10 ** rng.uniform(-1.7, -0.3)
    noise = venue.crowd(len(sound) / SAMPLE_RATE, rng) if rng.random() < 0.5 else rng.normal(size=len(sound))
    return coloured(unit(sound + echo + noise * 10 ** rng.uniform(-2, -0.35)), rng)


def others(music: list[Path], venue: Venue, rng: Generator) -> Iterator[Floats]:
    for file in music:
        samples = samples_of(file)
        yield (sound := stretch_of(samples, min(rng.uniform(4, 12), len(samples) / SAMPLE_RATE), rng))
        yield venue.hear(sound, rng, snr_db=rng.uniform(0, 20))
    for speech in (talk(rng) for _ in range(_TALKS)):
        for _ in range(5):
            yield _near(
                stretch_of(speech, rng.uniform(4, 12), rng, speed=2 ** rng.uniform(-0.3, 0.3)), venue, rng
            )


def features_of(clips: Iterator[Floats]) -> Floats:
    """Of those that get as far as the detector."""
    contours = (track_pitch(clip) for clip in clips if may_hold_voice(clip))
    return np.array([voice_features(contour) for contour in contours if hums_in(contour)])


def fit(voices: Floats, rest: Floats) -> dict[str, Floats]:
    rows, labels = np.vstack([voices, rest]), np.arange(len(voices) + len(rest)) < len(voices)
    mean, spread = rows.mean(axis=0), rows.std(axis=0)
    model = MLPClassifier((12,), "tanh", solver="lbfgs", alpha=2, max_iter=400, random_state=0)
    model.fit((rows - mean) / spread, labels)
    hidden = model.coefs_[0] / spread[:, np.newaxis]
    arrays = hidden, model.intercepts_[0] - mean @ hidden, model.coefs_[1][:, 0], model.intercepts_[1][0]
    names = "hidden", "hidden_bias", "output", "output_bias"
    return {name: np.asarray(array, np.float32) for name, array in zip(names, arrays, strict=True)}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m training.melody.voice", description=__doc__)
    parser.add_argument("stems", type=Path, help="as for training.melody.fit")
    parser.add_argument("music", type=Path, help="clips of music, and single chords")
    parser.add_argument("rooms", type=Path, help="impulse responses")
    parser.add_argument("crowds", type=Path)
    options, rng = parser.parse_args(), np.random.default_rng(0)
    venue = Venue.of(options.rooms, options.crowds)
    files = (
        Path(str(file).replace(".backing.", ".voice.")) for file in sorted(options.stems.glob("*.backing.*"))
    )
    takes = (lone(voice, venue, rng) for voice in map(samples_of, files) for _ in range(_TAKES_OF_A_VOICE))
    model = fit(features_of(takes), features_of(others(list(files_in(options.music)), venue, rng)))
    np.savez(WEIGHTS_FOLDER / "voice.npz", allow_pickle=False, **model)
