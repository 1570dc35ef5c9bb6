"""Each training clip as a listener may bring it: whole and clean, or as a voice note from a hall."""

from collections.abc import Iterator
from io import BytesIO

import numpy as np
from scipy import signal

from gigprint.core.arrays import Floats
from gigprint.core.audio.load import load_sound
from gigprint.core.dsp.envelopes import EnvelopeFollower
from gigprint.core.dsp.framing import SAMPLE_RATE
from gigprint.core.dsp.patches import PatchKeeper
from gigprint.core.dsp.sound import Sound
from gigprint.core.dsp.spectrogram import log_spectrogram
from gigprint.core.synthesis import RATE
from gigprint.core.synthesis.encoding import voice_note
from training.material import Venue, coloured, stretch_of

CLEAN_TAKES, VARIED_TAKES, MEASURED_TAKES = 2, 5, 2

_NOTE_SECONDS = 9


def takes(samples: Floats, varied: Venue, measured: Venue, rng: np.random.Generator) -> Iterator[Sound]:
    """Random equalisers, bandwidths and Opus leave nothing to tell a collection by."""

    def crop() -> Floats:
        return stretch_of(samples, _NOTE_SECONDS, rng, speed=2 ** rng.uniform(-0.08, 0.08))

    yield heard(samples, opus=False)
    yield heard(coloured(crop(), rng), opus=True)
    for take, venue in enumerate([varied] * VARIED_TAKES + [measured] * MEASURED_TAKES):
        yield heard(venue.hear(crop(), rng, snr_db=rng.uniform(5, 16)), opus=take % VARIED_TAKES == 0)


def heard(samples: Floats, *, opus: bool) -> Sound:
    samples = np.asarray(0.8 * samples / np.abs(samples).max(), np.float32)
    if opus:
        resampled = signal.resample_poly(samples, RATE, SAMPLE_RATE).astype(np.float32)
        return load_sound(BytesIO(voice_note(resampled)))
    follower, keeper = EnvelopeFollower(), PatchKeeper()
    follower.push(samples)
    keeper.push(samples)
    return Sound(log_spectrogram([samples]), follower.finish(), keeper.finish())
