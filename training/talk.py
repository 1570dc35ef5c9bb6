"""Sound that is no music: talk, which espeak-ng makes up, applause and crowds."""

import subprocess

import numpy as np
from scipy import signal

from gigprint.core.arrays import Floats
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.synthesis.encoding import encode
from gigprint.core.synthesis.hall import crowd
from training.material import Venue, samples_of, stretch_of, unit

SECONDS = 16

_LANGUAGES = ("en-us", "en-gb", "de", "fr", "es", "it", "ru", "pl", "pt", "sv")
_VOICES = ("m1", "m2", "m3", "m4", "m5", "m6", "m7", "f1", "f2", "f3", "f4", "f5", "klatt", "klatt3")


def talk(rng: np.random.Generator) -> Floats:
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


def applause(rng: np.random.Generator) -> Floats:
    length = SECONDS * SAMPLE_RATE
    claps = rng.lognormal(size=length) * (rng.random(length) < 10 ** rng.uniform(1, 3.5) / SAMPLE_RATE)
    return unit(signal.lfilter([1], [1, -0.98], claps) * rng.normal(size=length))


def not_music(venue: Venue, talks: list[Floats], rng: np.random.Generator) -> Floats:
    def speaker() -> Floats:
        return stretch_of(talks[rng.integers(len(talks))], SECONDS, rng)

    match rng.integers(8):
        case 0 | 1 | 2 | 3:
            return speaker()
        case 4:
            return unit(sum((speaker() * rng.random() for _ in range(rng.integers(1, 9))), speaker()))
        case 5:
            return applause(rng)
        case 6 if rng.random() < 0.3:
            return samples_of(encode(crowd(SECONDS, seed=int(rng.integers(1000, 10**6)))))
        case _:
            return venue.crowd(SECONDS, rng)
